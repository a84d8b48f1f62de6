// A stack of its own, so that the check service which is killed is the only one that can be building the index.
import { randomUUID } from 'node:crypto';
import { chunks } from '#libs/shared/kernel';
import { startStack } from '../../tools/stack/index.mjs';
import { enroll, publishedCourse, unenroll } from '../grants/support.js';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { register, TestTenant } from '../support/tenant.js';
import { answers, decided, untilIndexed } from './watchlist.js';

const COURSES = Array.from({ length: 1500 }, (_, n) => `c${n}`);
const viewsOf = (user: string) =>
  COURSES.map((id) => ({ subject: `user:${user}`, permission: 'view', resource: `course:${id}` }));

let stack;
const apps = [];
const key = randomUUID();

async function start(role: string) {
  apps.push(await launch({ args: ['--role', role], env: { ...stack.env, HALLPASS_API_KEY: key } }));
  return apps.at(-1);
}

beforeAll(async () => (stack = await startStack()));
afterAll(async () => {
  await Promise.all(apps.map((app) => app.stop()));
  await stack.stop();
});

test('another check service finishes the build of one that was killed, and misses no change since', async () => {
  const [command, builder] = await Promise.all([start('command'), start('check'), start('projector')]);
  const tenant = await TestTenant.create({ ...command, checkUrl: builder.url });
  const given = async (commands: object[]) => {
    for (const batch of chunks(commands, 1000)) await tenant.given(batch);
  };
  const coverage = async () => (await tenant.call('/v1/index/status')).tenants[0].permissions[0];
  await given([
    ...register('ada', 'bo'),
    ...COURSES.flatMap((course) => [...publishedCourse(course), enroll('ada', { course })]),
  ]);

  await answers(tenant, viewsOf('nobody').slice(0, 250));
  await eventually(async () => expect((await coverage()).current).toBeGreaterThan(0));
  await builder.kill();
  expect((await coverage()).due).toBeGreaterThan(0);

  // Every third seat goes from ada to bo, in lists that are stored and in those that are not yet.
  const moved = COURSES.map((_, n) => n % 3 === 0);
  await given(
    COURSES.flatMap((course, n) => (moved[n] ? [unenroll('ada', { course }), enroll('bo', { course })] : [])),
  );
  const successor = new TestTenant(tenant.id, { ...command, checkUrl: (await start('check')).url });
  const views = async (user: string) => (await answers(successor, viewsOf(user))).map((it) => it.includes('true'));
  expect(await views('ada')).toEqual(moved.map((isMoved) => !isMoved));

  await untilIndexed(tenant);
  const before = await decided(successor);
  expect(await views('bo')).toEqual(moved);
  expect((await decided(successor)).list - before.list).toBe(COURSES.length);
  expect((await allMessages(command, '/v1/verify', { tenant: tenant.id })).at(-1).drift.index).toBe(0);
});
