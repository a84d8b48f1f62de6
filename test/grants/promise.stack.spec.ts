// Starts and ends on servers of their own, with the processes that record and project them killed.
import { join } from 'node:path';
import pg from 'pg';
import { chunks } from '#libs/shared/kernel';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { answer, enroll, inDays, inMs, listed, plus, publishedCourse, reach, school } from './support.js';

type App = Awaited<ReturnType<typeof launch>>;

let stack: Stack;
let command: App, projector: App, check: App;
const others: App[] = [];

const start = (role: string) =>
  launch({ args: ['--role', role], env: { ...stack.env, HALLPASS_API_KEY: 'the-key-of-this-test-run' } });
const newTenant = () => TestTenant.create({ ...command, checkUrl: check.url });
const views = (tenant: TestTenant, user: string, more?: object) =>
  answer(tenant, `user:${user}`, 'view', 'course:x', more);

async function withDatabase<T>(work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await client.connect();
  return work(client).finally(() => client.end());
}

/** How many events of each type the scheduler has recorded, and for how many different grants. */
async function recorded({ id }: TestTenant): Promise<Record<string, [number, number]>> {
  const text = `SELECT type, count(*)::int AS events, count(DISTINCT (data ->> 'course', data ->> 'to'))::int AS grants
    FROM events WHERE tenant = $1 AND key = 'scheduler' GROUP BY type`;
  const { rows } = await withDatabase((client) => client.query(text, [id]));
  return Object.fromEntries(rows.map(({ type, events, grants }) => [type, [events, grants]]));
}

beforeAll(async () => {
  stack = await startStack();
  [command, projector, check] = await Promise.all(['command', 'projector', 'check'].map(start));
});

afterEach(() => Promise.all(others.splice(0).map((app) => app.kill())));

afterAll(async () => {
  await Promise.all([command, projector, check].map((app) => app?.kill()));
  await stack?.stop();
});

test('with every command service and projector killed, a warm check service stops allowing at the end, and answers about others', async () => {
  const tenant = await newTenant();
  await tenant.given(
    school(),
    register('dee', 'eve', 'tom', 'two'),
    publishedCourse('y'),
    publishedCourse('z'),
    [enroll('ada'), enroll('bob'), enroll('dee'), enroll('ada', { course: 'y' }), enroll('bob', { course: 'z' })],
    [
      cmd('CreateGroup', { group: 'g' }),
      cmd('AddGroupMember', { group: 'g', user: 'cy' }),
      enroll('two', { claim: 'lasting' }),
    ],
    [
      cmd('CreateModule', { module: 'm' }),
      cmd('CreateTag', { tag: 't' }),
      cmd('SetBaseRole', { user: 'tom', role: 'teacher' }),
    ],
    [
      cmd('AssignTag', { tag: 't', user: 'tom', as: 'tutor' }),
      cmd('AssignTag', { tag: 't', user: 'eve', as: 'student' }),
    ],
    cmd('EnrollStudent', { module: 'm', user: 'bob' }),
  );
  const at = inMs(8000);
  await tenant.given(
    [enroll('ada', { endsAt: at }), enroll('two', { endsAt: at }), enroll('', { to: 'group:g', endsAt: at })],
    cmd('EnrollStudent', { module: 'm', user: 'eve', endsAt: at }),
    cmd('DeactivateUser', { user: 'dee', startsAt: at }),
    cmd('ChangeCourseStatus', { course: 'z', status: 'review', startsAt: at }),
  );
  const checksOf = (lines: string[]) =>
    lines
      .map((line) => line.split(' '))
      .map(([user, permission, resource]) => ({ subject: `user:${user}`, permission, resource }));
  const ending = checksOf([
    'ada view course:x',
    'cy view course:x',
    'dee view course:x',
    'bob view course:z',
    'tom enter_teacher_pages module:m',
  ]);
  const staying = checksOf([
    'bob view course:x',
    'two view course:x',
    'ada view course:y',
    'bob enter_student_pages module:m',
  ]);
  const answers = (checks, more?: object) =>
    Promise.all(checks.map((it) => answer(tenant, it.subject, it.permission, it.resource, more)));

  await Promise.all([command.kill(), projector.kill()]);
  for (const consistency of ['full', 'fast'])
    expect(await answers([...ending, ...staying], { consistency })).toEqual([...ending, ...staying].map(() => true));
  await reach(at);

  for (const consistency of ['fast', 'full']) {
    expect(await answers(ending, { consistency })).toEqual(ending.map(() => 'UNAVAILABLE'));
    expect(await answers(staying, { consistency })).toEqual(staying.map(() => true));
  }
  const { results } = await tenant.call('/v1/check/batch', { checks: [ending[0], staying[0]] });
  expect(results).toMatchObject([{ allowed: false, error: { code: 'UNAVAILABLE' } }, { allowed: true }]);
  const inDoubt = {
    '/v1/explain': ending[0],
    '/v1/permissions': { subject: 'user:ada', resource: 'course:x' },
    '/v1/lookup/subjects': { resource: 'course:x', permission: 'view' },
    '/v1/lookup/resources': { subject: 'user:tom', permission: 'enter_teacher_pages', type: 'module' },
  };
  for (const [path, body] of Object.entries(inDoubt))
    expect([path, (await tenant.send(path, body)).error?.code]).toEqual([path, 'UNAVAILABLE']);
  expect(await tenant.resources('user:bob', 'enter_student_pages', 'module')).toEqual(['module:m']);
  const evaluation = {
    subject: { type: 'user', id: 'ada' },
    action: { name: 'view' },
    resource: { type: 'course', id: 'x' },
  };
  const request = {
    method: 'POST',
    headers: { authorization: `Bearer ${check.key}`, 'content-type': 'application/json' },
    body: JSON.stringify(evaluation),
  };
  expect((await fetch(`${check.url}/tenants/${tenant.id}/access/v1/evaluation`, request)).status).toBe(503);
  expect(await listed(new TestTenant(tenant.id, check), { subject: 'user:ada' })).toEqual([
    'user:ada participant course:y active',
  ]);

  // Recorded but not projected: the claims are gone from the tables, and SpiceDB still has their grants.
  command = await command.restart();
  await eventually(async () => expect((await recorded(tenant)).ClaimEnded?.[0]).toBe(4));
  others.push(await start('check'));
  const cold = new TestTenant(tenant.id, others.at(-1));
  expect([await views(cold, 'ada'), await views(cold, 'bob')]).toEqual(['UNAVAILABLE', true]);
  await others.pop().stop();
  expect(await answers([...ending, ...staying])).toEqual([
    ...ending.map(() => 'UNAVAILABLE'),
    ...staying.map(() => true),
  ]);

  projector = await projector.restart();
  await eventually(async () => expect(await answers(ending)).toEqual(ending.map(() => false)), 90_000);
});

test('two schedulers, one of them killed halfway, record each start and end once, while commands go on', async () => {
  const tenant = await newTenant();
  const users = Array.from({ length: 100 }, (_, n) => `u${n}`);
  const courses = Array.from({ length: 60 }, (_, n) => `c${n}`);
  await tenant.given(school(), register(...users), courses.flatMap(publishedCourse), enroll('bob', { role: 'owner' }));
  const second = await start('command');
  others.push(second);

  const grantsAround = async (at: string) => {
    const terms = (n: number) => (n % 6 === 0 ? { startsAt: at } : { endsAt: at });
    const grants = courses.flatMap((course, n) => users.map((user) => enroll(user, { course, ...terms(n) })));
    for (const commands of chunks([...grants, enroll('ada', { role: 'owner', endsAt: at })], 1000))
      await tenant.call('/v1/commands', { commands });
  };
  // Making the grants shows how long this machine needs at most to give them all a new date.
  const began = Date.now();
  await grantsAround(inDays(1));
  const at = inMs(Date.now() - began + 3000);
  await grantsAround(at);
  expect(Date.now()).toBeLessThan(Date.parse(at));

  // Schedulers pause for a projector that is behind, which keeps the backlog there for long enough.
  process.kill(projector.pid, 'SIGSTOP');
  await reach(at);
  const sent = Promise.all(['ada', 'bob'].map((user) => tenant.outcome(`user:${user}`, enroll('cy'))));
  await eventually(async () => expect((await recorded(tenant)).ClaimEnded?.[0]).toBeGreaterThan(100));
  await second.kill();
  expect((await recorded(tenant)).ClaimEnded[0]).toBeLessThan(5001);
  process.kill(projector.pid, 'SIGCONT');
  const outcomes = await sent;
  expect(outcomes).toEqual(['PERMISSION_DENIED', 'OK']);

  const once = {
    ClaimStarted: [1000, 1000],
    CourseRoleAssigned: [1000, 1000],
    ClaimEnded: [5001, 5001],
    CourseRoleUnassigned: [5001, 5001],
  };
  await eventually(async () => {
    const held = await Promise.all(
      courses.slice(1, 6).map((course) => answer(tenant, 'user:u7', 'view', `course:${course}`)),
    );
    if (held.includes(true)) outcomes.push('allowed after the end');
    expect(await recorded(tenant)).toEqual(once);
  }, 120_000);
  expect(outcomes).not.toContain('allowed after the end');

  // The commands went ahead of most of the backlog, and still the past changes at the instant.
  const coursesAt = async (at: string) =>
    (await tenant.call('/v1/history/lookup/resources', { subject: 'user:u7', permission: 'view', type: 'course', at }))
      .resources.length;
  expect([await coursesAt(plus(at, -1)), await coursesAt(at)]).toEqual([50, 10]);
});

test('a server that was down over a start and its end never grants in between', async () => {
  const tenant = await newTenant();
  await tenant.given(school());
  const startsAt = inMs(5000);
  const endsAt = plus(startsAt, 1000);
  await tenant.given(enroll('ada', { startsAt, endsAt }), enroll('bob', { startsAt }));
  await command.kill();
  expect(Date.now()).toBeLessThan(Date.parse(startsAt));

  const seen = new Set();
  const watching = eventually(async () => {
    seen.add(await views(tenant, 'ada'));
    expect(await views(tenant, 'bob')).toBe(true);
  }, 90_000);
  await reach(endsAt);
  command = await command.restart();
  await watching;
  await eventually(async () => expect(await views(tenant, 'ada')).toBe(false));
  expect(seen).not.toContain(true);
  expect(await recorded(tenant)).toEqual({ ClaimStarted: [2, 2], CourseRoleAssigned: [1, 1], ClaimEnded: [1, 1] });
});

test('a restored backup catches up before it answers', async () => {
  const source = await launch();
  others.push(source);
  const old = await TestTenant.create(source);
  await old.given(school());
  const at = inMs(8000);
  await old.given(enroll('ada', { endsAt: at }), enroll('bob', { startsAt: at }), enroll('cy'));
  const file = join(scratchFolder(), 'backup.jsonl.gz');
  expect(await source.cli(['backup', file])).toMatchObject({ code: 0 });
  await source.stop();
  await reach(at);

  const tenant = new TestTenant(old.id, { ...command, checkUrl: check.url });
  const seen = new Set();
  let restoring = true;
  const restored = command.cli(['restore', file]).finally(() => (restoring = false));
  while (restoring) seen.add(await views(tenant, 'ada'));
  expect(await restored).toMatchObject({ code: 0 });
  expect(seen).not.toContain(true);
  expect(await Promise.all(['ada', 'bob', 'cy'].map((user) => views(tenant, user)))).toEqual([false, true, true]);
});
