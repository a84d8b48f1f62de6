import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT_VERSION } from '#libs/admin/backup-format';
import { listed } from '../grants/support.js';
import { cmd, register, TestTenant } from '../support/tenant.js';

export const VERSIONS = Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1);

export const fixture = (version: number, name: string) => join(`test/formats/v${version}`, name);

async function expectOwnTypesAndDates(demo: TestTenant): Promise<void> {
  expect(await demo.subjects('asset:film', 'view')).toEqual(['user:ada']);
  expect(await demo.resources('user:olga', 'view', 'library')).toEqual(['library:public']);
  expect(await listed(demo, { resource: 'library:main' })).toEqual([
    'user:ada reader library:main active',
    'user:cleo reader library:main pending',
    'user:priya reader library:main suspended',
  ]);
  expect((await demo.call('/v1/grants', { resource: 'asset:film' })).scheduled).toMatchObject([
    { status: 'withdrawn' },
  ]);
  const { summary } = await demo.call('/v1/explain', {
    subject: 'user:olga',
    permission: 'view',
    resource: 'asset:film',
  });
  expect(summary).toContain('ended on');
}

async function expectPeopleAndKeys(server): Promise<void> {
  const leavers = new TestTenant('leavers', server);
  expect(await leavers.subjects('course:x', 'view')).toEqual(['user:kept']);
  expect(await leavers.allowed('user:late', 'view', 'course:x')).toBe(false);
  const trail = JSON.stringify((await leavers.call('/v1/events')).events);
  expect([trail.includes('UserErased'), trail.includes('forgotten')]).toEqual([true, false]);
  const platform = new TestTenant('', server);
  expect((await platform.call('/v1/keys/list')).keys[0].expireTime).toMatch(/^2999-/);
  expect((await platform.call('/v1/schema/versions')).versions.length).toBeGreaterThan(1);
}

/** The server holds all that make.mts stored in a format version. */
export async function expectStored(version: number, server): Promise<void> {
  const demo = new TestTenant('demo', server);
  if (version >= 2) await expectOwnTypesAndDates(demo);
  if (version >= 2) await expectPeopleAndKeys(server);
  const token = readFileSync(fixture(version, 'token.txt'), 'utf8').trim();
  const viewers = await demo.call('/v1/lookup/subjects', {
    resource: 'course:algebra',
    permission: 'view',
    atLeast: token,
  });
  expect(viewers.subjects).toEqual(VIEWERS);
  expect(await demo.allowed('user:ada', 'view', 'course:topology')).toBe(false);
  expect(await demo.resources('user:tomas', 'view_student_data', 'module_student')).toEqual(STUDENTS);
  expect(await demo.allowed('system_admin:ops', 'administer', demo.ref)).toBe(true);

  const { events } = await demo.call('/v1/events', { filter: { actor: 'user:rosa' } });
  expect(events).toMatchObject([{ type: 'UserDeactivated', data: { user: 'ben' } }]);
  const retried = await demo.call('/v1/commands', { idempotencyKey: 'enrol-1', commands: register('名01') });
  expect(retried).toEqual({ token, visible: true, events: 1 });
  expect((await new TestTenant('', server).call('/v1/keys/list')).keys).toMatchObject([
    { name: 'gradebook', scopes: ['check', 'command'], tenant: 'demo', revokeTime: '' },
    { name: 'retired', scopes: ['sync'], tenant: '', revokeTime: expect.stringMatching(/Z$/) },
  ]);
  expect(await new TestTenant('closed', server).outcome(undefined, cmd('CreateTenant', { admin: 'a' }))).toBe(
    'ALREADY_EXISTS',
  );

  // The first schema still answers for the first batch, whatever has been put in force since.
  const first = (await demo.call('/v1/events', { pageSize: 1 })).events[0].time;
  const asThen = { subject: 'user:ada', permission: 'view', resource: 'course:algebra', at: first, schemaThen: true };
  expect(await demo.call('/v1/history/explain', asThen)).toMatchObject({ allowed: true, moment: { schemaVersion: 1 } });

  const [letter, ...more] = (await demo.call('/v1/dead-letters/list')).deadLetters;
  expect([letter, more]).toMatchObject([{ type: 'CourseRoleAssigned', eventId: '7', origin: '3:41' }, []]);
  await demo.given(cmd('CreateCourse', { course: 'knots' }));
  const redrive = async (force: boolean) => [
    (await demo.call('/v1/dead-letters/redrive', { ids: [letter.id], force })).results[0].outcome,
    await demo.allowed('user:ada', 'edit', 'course:knots'),
  ];
  expect(await redrive(false)).toEqual(['held', false]);
  expect(await redrive(true)).toEqual(['applied', true]);

  // Release 1.0.0 did not link a tenant to its standard group, so this takes the newer mapping.
  await demo.given(cmd('AddGroupMember', { group: 'tutorials_admin', user: 'ada' }));
  expect(await demo.allowed('user:ada', 'manage_tutorial_groups', demo.ref)).toBe(true);

  await demo.as('user:rosa', cmd('ReactivateUser', { user: 'ben' }));
  expect(await demo.allowed('user:ben', 'view', 'course:algebra')).toBe(true);
  expect(await server.cli(['verify'])).toMatchObject({ code: 0 });
}

// Not Ben or Dev, who are deactivated.
const VIEWERS = ['ada', 'carlos', 'cleo', 'olga', 'priya'].map((user) => `user:${user}`);
const STUDENTS = ['module_student:calculus/ada', 'module_student:calculus/ben'];
