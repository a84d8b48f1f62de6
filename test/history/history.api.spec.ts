import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeToken } from '#libs/store/event-log';
import { seeds } from '../properties/runs.js';
import { batchesOf, sampleHistory, USERS } from '../support/histories.js';
import { cli } from '../support/server.mjs';
import { cmd, register, sharedServer, TestTenant } from '../support/tenant.js';

const positionOf = ({ token }: { token: string }) => decodeToken('token', token).position;

/** A time that is after all that was written so far, and before all that follows. */
async function now(): Promise<string> {
  await sleep(2);
  const time = new Date().toISOString();
  await sleep(2);
  return time;
}

test.each(seeds(1))('after random history %i, the past gives the answers that were given at the time', async (seed) => {
  const tenant = await TestTenant.create();
  const { resourceTypes } = await tenant.call('/v1/schema');
  const batches = batchesOf((await sampleHistory(seed, tenant.id, { length: 300 })).commands, seed, 60);
  const asked: { call: string; question: object; answer: any }[] = [];
  let turn = 0;
  const pick = <T>(items: T[]): T => items[turn++ % items.length]!;

  // The early moment is replayed from the start of the log, and the late one is undone from its end.
  const moments = [Math.floor(batches.length * 0.35), Math.floor(batches.length * 0.7)];
  for (const [index, batch] of batches.entries()) {
    const at = String(positionOf(await tenant.given(batch)));
    const ask = async (call: string, question: object) => {
      const answer = await tenant.call(`/v1/${call}`, question);
      asked.push({ call, question: { ...question, at }, answer });
      return answer;
    };
    for (const { name: type, permissions } of moments.includes(index) ? resourceTypes : []) {
      if (type === 'platform') continue;
      const picked = [pick(['user:ada', 'user:bo', 'user:*']), pick(['user:a', 'user:é/%', 'user:admin'])];
      let found = false;
      // If the two who are picked hold nothing, the others get a turn, so that every history has allows to compare.
      for (const subject of new Set([...picked, ...USERS.map((user) => `user:${user}`)])) {
        if (found && !picked.includes(subject)) break;
        const permission = (subject === 'user:ada' ? permissions[0] : pick<any>(permissions)).name;
        const [resource] = (await ask('lookup/resources', { subject, permission, type })).resources;
        await ask('lookup/subjects', { resource: resource ?? `${type}:a`, permission });
        found ||= resource !== undefined;
        if (resource) await ask('permissions', { subject, resource });
      }
    }
  }

  expect(asked.filter(({ call }) => call === 'permissions').length).toBeGreaterThan(10);
  for (const { call, question, answer } of asked) {
    const past = await tenant.call(`/v1/history/${call}`, question);
    expect({ question, ...past }).toEqual({ question, ...answer, moment: expect.anything() });
  }
  await tenant.delete();
});

describe('a course whose participants changed', () => {
  let tenant: TestTenant;
  const at = {} as Record<'before' | 'granted' | 'revoked', { position: number; time: string }>;
  const role = (type: string, user: string) => cmd(type, { course: 'c', role: 'participant', to: `user:${user}` });
  const view = { permission: 'view', resource: 'course:c' };
  const viewers = async (when: string | number) =>
    (await tenant.call('/v1/history/lookup/subjects', { ...view, at: String(when) })).subjects;

  beforeAll(async () => {
    tenant = await TestTenant.create();
    const step = async (...commands: any[]) => ({
      position: positionOf(await tenant.given(...commands)),
      time: await now(),
    });
    at.before = await step(
      register('ada', 'ben', 'cleo'),
      cmd('CreateCourse', { course: 'c' }),
      cmd('CreateFolder', { folder: 'f' }),
      cmd('AddFolderAdmin', { folder: 'f', to: 'user:ada' }),
      cmd('ChangeFolderStatus', { folder: 'f', status: 'expired' }),
    );
    at.granted = await step(
      cmd('ChangeCourseStatus', { course: 'c', status: 'published' }),
      role('AssignCourseRole', 'cleo'),
      role('AssignCourseRole', 'ada'),
      role('AssignCourseRole', 'ben'),
      role('UnassignCourseRole', 'cleo'),
    );
    at.revoked = await step(role('UnassignCourseRole', 'ada'), cmd('DeleteFolder', { folder: 'f' }));
  });
  afterAll(() => tenant.delete());

  it('is seen as it was at a position, a time and a day', async () => {
    for (const by of ['position', 'time'] as const) {
      expect(await viewers(at.before[by])).toEqual([]);
      expect(await viewers(at.granted[by])).toEqual(['user:ada', 'user:ben']);
      expect(await viewers(at.revoked[by])).toEqual(['user:ben']);
    }
    expect(await viewers(at.revoked.time.slice(0, 10))).toEqual(['user:ben']);
    expect(await viewers('2001-01-01')).toEqual([]);
    expect(await viewers(0)).toEqual([]);
  });

  it('never shows half a batch', async () => {
    for (let position = at.before.position; position < at.granted.position; position++) {
      expect(await tenant.call('/v1/history/check', { ...view, subject: 'user:cleo', at: String(position) })).toEqual({
        allowed: false,
        warnings: [],
        moment: { position: at.before.position, time: expect.any(String) },
      });
    }
  });

  it('warns as it did, of a thing that is gone', async () => {
    const question = { subject: 'user:ada', permission: 'view', resource: 'folder:f', at: at.granted.time };
    expect(await tenant.call('/v1/history/check', question)).toEqual({
      allowed: true,
      warnings: ['expired'],
      moment: at.granted,
    });
  });

  it('pages, and refuses the token of another moment', async () => {
    const question = { ...view, pageSize: 1, at: at.granted.time };
    const { subjects, nextPageToken: pageToken } = await tenant.call('/v1/history/lookup/subjects', question);
    expect(subjects).toEqual(['user:ada']);
    expect(await tenant.call('/v1/history/lookup/subjects', { ...question, pageToken })).toMatchObject({
      subjects: ['user:ben'],
      nextPageToken: '',
    });
    const other = await tenant.send('/v1/history/lookup/subjects', { ...question, pageToken, at: at.before.time });
    expect(other.error.code).toBe('INVALID_ARGUMENT');
  });

  it('names the end of the log when a position is past it', async () => {
    expect((await tenant.send('/v1/history/lookup/subjects', { ...view, at: '99999' })).error).toEqual({
      code: 'INVALID_ARGUMENT',
      message: `at 99999 is past the end of the log, which is at ${at.revoked.position}`,
    });
  });

  it('needs more than a check key, and shows a bound one neither system admins nor other tenants', async () => {
    const keyOf = async (scope: string) =>
      tenant.withKey((await tenant.call('/v1/keys/create', { scopes: [scope] })).secret);
    const [checker, admin] = [await keyOf('check'), await keyOf('admin')];
    const question = { resource: tenant.ref, permission: 'administer', at: at.granted.time };
    const path = '/v1/history/lookup/subjects';
    expect((await tenant.call(path, question)).subjects).toContain('system_admin:root');
    expect((await admin.call(path, question)).subjects).toEqual(['user:admin']);
    for (const answer of [
      await checker.send(path, question),
      await admin.send(path, { ...question, tenant: 'other' }),
      await admin.send('/v1/history/check', { ...question, subject: 'system_admin:root' }),
    ]) {
      expect(answer.error.code).toBe('PERMISSION_DENIED');
    }
  });

  it('is asked with --at on the command line', async () => {
    const { url, key } = sharedServer();
    const env = { HALLPASS_URL: url, HALLPASS_API_KEY: key, HALLPASS_TENANT: tenant.id };
    const [then, since, listed] = await Promise.all([
      cli(['check', 'user:ada', 'view', 'course:c', '--at', at.granted.time], { env }),
      cli(['check', 'user:ada', 'view', 'course:c', '--at', String(at.revoked.position)], { env }),
      cli(['lookup', 'resources', 'user:ada', 'view', 'course', '--at', at.granted.time, '--json'], { env }),
    ]);
    expect(then).toEqual({
      code: 0,
      stdout: 'allowed\n',
      stderr: `As of ${at.granted.time}, position ${at.granted.position}, under today's schema:\n`,
    });
    expect(since).toMatchObject({ code: 1, stdout: 'denied\n' });
    expect(JSON.parse(listed.stdout)).toEqual({ resources: ['course:c'], moment: at.granted });
  });

  it('can still be asked about once the tenant is deleted', async () => {
    const end = positionOf(await tenant.given(cmd('DeleteTenant')));
    expect(await viewers(at.revoked.position)).toEqual(['user:ben']);
    expect(await viewers(end)).toEqual([]);
  });
});

test('a system admin counts from the appointment to the dismissal', async () => {
  const tenant = await TestTenant.create();
  const systemAdmin = `past-${randomUUID()}`;
  const times = [await now()];
  for (const type of ['AppointSystemAdmin', 'DismissSystemAdmin']) {
    await tenant.given(cmd(type, { systemAdmin }));
    times.push(await now());
  }
  for (const question of [
    { permission: 'administer', resource: tenant.ref },
    { permission: 'create_tenant', resource: 'platform:main', tenant: '' },
  ]) {
    const ask = (at: string) =>
      tenant.call('/v1/history/check', { ...question, subject: `system_admin:${systemAdmin}`, at });
    expect((await Promise.all(times.map(ask))).map(({ allowed }) => allowed)).toEqual([false, true, false]);
  }
  await tenant.delete();
});
