import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Findings, TenantState, planImport, readRoster } from '#libs/admin/roster';
import { bulk, DAY, delta, edited, type Files, folderOf, SCHOOL, type Tables, zipOf } from '../support/roster.js';
import { cli, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant, tenantPerTest } from '../support/tenant.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

function run(path: string, args: string[] = [], { id, target } = tenant) {
  const env = { HALLPASS_URL: target.url, HALLPASS_API_KEY: target.key };
  return cli(['import', path, '--tenant', id, '--as-of', DAY, ...args], { env });
}

async function sync(tables: Tables, ...args: string[]) {
  return JSON.parse((await run(await zipOf(bulk(tables)), ['--json', ...args])).stdout);
}

const viewers = async (course: string) => (await tenant.subjects(`course:${course}`, 'view')).sort();

test('the example creates its tenant if told to, gives the right access, and keeps names to itself', async () => {
  const fresh = new TestTenant(`${tenant.id}-new`);
  expect(await run('examples/roster', [], fresh)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--admin'),
  });
  const { code, stdout, stderr } = await run('examples/roster', ['--admin', 'office'], fresh);
  expect([code, stdout]).toEqual([0, expect.stringContaining('8 current, 1 ended')]);
  expect((await fresh.subjects('course:algebra', 'view')).sort()).toEqual(['user:a01', 'user:s01', 'user:t01']);
  expect(await fresh.subjects('course:algebra', 'edit')).toEqual(['user:a01']);
  expect(await fresh.subjects('course:latin', 'view')).toEqual(['user:t01']);
  expect(await fresh.subjects(fresh.ref, 'enter_admin_pages')).toEqual(['user:a01']);
  const stored = JSON.stringify(await fresh.call('/v1/facts'));
  expect(stored).toContain('s01');
  expect(stored + stdout + stderr).not.toMatch(/renard|lakeside\.example/i);
  await fresh.delete();
});

test('a sync removes its own grants and no others, and asks before it removes many', async () => {
  const { secret } = await tenant.call('/v1/keys/create', { name: 'sis', scopes: ['sync'] });
  expect((await run(folderOf(bulk(SCHOOL)), [], tenant.withKey(secret))).code).toBe(0);
  expect(await sync(SCHOOL)).toMatchObject({ commands: 0, events: 0 });
  const enroll = (user: string) =>
    cmd('AssignCourseRole', { course: 'maths', role: 'participant', to: `user:${user}` });
  await tenant.as('user:head', enroll('ben'), enroll('cy'));
  const everyone = ['user:ada', 'user:ben', 'user:cy', 'user:head'];

  const emptied = { ...SCHOOL, enrollments: [] };
  const plan = join(scratchFolder(), 'plan.jsonl');
  expect(await sync(emptied, '--dry-run', '--plan', plan)).toMatchObject({ needsForce: true, commands: 9, events: 0 });
  expect(readFileSync(plan, 'utf8').trim().split('\n')).toHaveLength(9);
  expect((await sync(emptied)).error).toMatchObject({ code: 'FAILED_PRECONDITION' });
  expect(await viewers('maths')).toEqual(everyone);

  // Nine claims go, and eight grants with them: cy still has the claim that was made by hand.
  expect(await sync(emptied, '--force')).toMatchObject({ events: 17, visible: true });
  expect([await viewers('maths'), await viewers('7a')]).toEqual([['user:ben', 'user:cy'], []]);
});

test('a later night moves a claim, records its dates, and stops at a package that reads two ways', async () => {
  const env = { HALLPASS_URL: tenant.target.url, HALLPASS_API_KEY: tenant.target.key, TZ: 'America/Havana' };
  const night = (files: Files, ...args: string[]) =>
    cli(['import', folderOf(files), '--tenant', tenant.id, ...args], { env });
  const grants = async () => (await tenant.call('/v1/grants', { subject: 'user:cy', resource: 'course:7a' })).grants;
  expect((await night(bulk(SCHOOL))).code).toBe(0);

  const moved = delta({ enrollments: ['e6,7a,cy,student,2097-03-10,2097-06-30'] });
  const claim = {
    claim: 'e6',
    source: 'roster:default',
    startsAt: '2097-03-10T05:00:00.000Z',
    endsAt: '2097-06-30T04:00:00.000Z',
  };
  expect((await night(moved)).code).toBe(0);
  expect(await grants()).toMatchObject([{ state: 'pending', claims: [claim] }]);
  expect(await viewers('maths')).toEqual(['user:ada', 'user:head']);
  expect((await night(moved, '--time-zone', 'Asia/Tokyo', '--end-dates', 'inclusive')).code).toBe(0);
  expect(await grants()).toMatchObject([
    { claims: [{ startsAt: '2097-03-09T15:00:00.000Z', endsAt: '2097-06-30T15:00:00.000Z' }] },
  ]);

  const disputed = { ...moved, 'manifest.csv': 'propertyName,value\nfile.enrollments,bulk\n' };
  expect(await night(disputed, '--force')).toMatchObject({ code: 2, stderr: expect.stringContaining('--mode') });
  expect(await viewers('maths')).toEqual(['user:ada', 'user:head']);
});

test('as modules, a homeroom teacher tutors her students in their other classes', async () => {
  expect(await sync(SCHOOL, '--classes-as', 'module')).toMatchObject({ classesAs: 'module', warnings: [] });
  expect(await tenant.allowed('user:tess', 'view_student_data', 'module_student:maths/ada')).toBe(true);
  expect(await tenant.allowed('user:tess', 'view_student_data', 'module_student:maths/cy')).toBe(false);
  expect(await tenant.subjects('module:maths', 'edit_content')).toEqual(['user:head']);
});

test('a run that stops at any point allows only what was allowed before it, or only what will be after', async () => {
  const classes = { art: 'scheduled,north' };
  await sync(
    edited(SCHOOL, {
      orgs: { annex: 'school,district', county: 'district,' },
      classes,
      users: { ben: 'false,north,student' },
    }),
  );
  const overseers = ['district', 'county', 'north'];
  await tenant.given(
    register(...overseers),
    overseers.map((unit) => cmd('AssignOrganizationRole', { user: unit, role: 'administrator', unit })),
  );
  // Done carelessly, ben would be back in 7a for a moment, and cy and dee would get in before they are disabled.
  const next = edited(SCHOOL, {
    orgs: { annex: 'school,north', north: 'school,county', county: 'district,', south: 'school,county' },
    classes: { maths: 'scheduled,annex', drama: 'scheduled,annex' },
    users: { cy: 'false,south,student', dee: 'false,south,teacher' },
    enrollments: { e3: null, e7: '7a,cy,student,,', e8: 'maths,ben,student,,', e9: 'drama,dee,teacher,,' },
  });
  const now = new Date();
  const state = await TenantState.from((await tenant.call('/v1/facts')).facts, 'roster:default', now);
  const roster = await readRoster(folderOf(bulk(next)), { now, asOf: DAY, maxBytes: 2 ** 20 }, new Findings());

  const checks = [...overseers, 'ben', 'cy', 'dee'].flatMap((user) =>
    ['7a', 'maths', 'art', 'drama'].flatMap((course) =>
      ['view', 'purge'].map((permission) => ({ subject: `user:${user}`, permission, resource: `course:${course}` })),
    ),
  );
  const allowed = async () => {
    const { results } = await tenant.call('/v1/check/batch', { checks });
    return checks.filter((_, index) => results[index].allowed);
  };
  const states = [await allowed()];
  for (const commands of planImport(roster, state, new Findings()).plan.batches(1)) {
    expect((await tenant.call('/v1/commands', { source: 'roster:default', commands })).visible).toBe(true);
    states.push(await allowed());
  }
  const within = (bound: object[]) => states.map((state) => state.every((check) => bound.includes(check)));
  const [inBefore, inAfter] = [within(states[0]!), within(states.at(-1)!)];
  expect([inBefore.at(-1), inAfter[0]]).toEqual([false, false]);
  expect(states.filter((_, index) => !inBefore[index] && !inAfter[index])).toEqual([]);
});
