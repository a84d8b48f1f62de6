// Erasure on the embedded default, in a data folder that release 1.0.0 made. The tests build on each other.
import { extract } from 'tar';
import { fixture } from '../formats/stored.js';
import { NO_DRIFT, reconcile } from '../operations/support.js';
import { launch, type RunningServer, scratchFolder } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';
import * as leaver from './leaver.js';

const { backUp, found, LEAVER, trailOf } = leaver;

let server: RunningServer;
let t: TestTenant;
let position: number;
let before: { file: string; text: string };
let traces: string[];

/** What people hold on what the leaver touched, at a position of the log. */
async function pastOf(tenant: TestTenant, at: number): Promise<object> {
  const holders = async (resource: string, permission: string) =>
    (await tenant.call('/v1/history/lookup/subjects', { resource, permission, at: String(at) })).subjects;
  return [await holders('course:c', 'edit'), await holders('evaluation:e', 'edit'), await holders('essay:1', 'view')];
}

beforeAll(async () => {
  const cwd = scratchFolder();
  await extract({ file: fixture(1, 'data-folder.tar.br'), cwd, brotli: true });
  server = await launch({ env: { HALLPASS_DATA_DIR: cwd } });
  expect(await post(server, '/v1/schema/apply', { extension: leaver.EXTENSION })).toMatchObject({ status: 200 });
  t = await TestTenant.create(server);
  position = await leaver.givenLeaver(t, { ownTypes: true });
  before = await backUp(server);
  traces = [...leaver.tracesOf(leaver.CORE, LEAVER), ...leaver.fingerprintsIn(before.text)];
});

afterAll(() => server?.stop());

test('an erased id is in no new backup, and the events keep their places under one pseudonym', async () => {
  const trail = await trailOf(t);
  await t.given(cmd('EraseUser', { user: LEAVER }));
  await leaver.awaitErasure(t);
  expect(found(before.text, traces).length).toBeGreaterThan(8);
  expect(found((await backUp(server)).text, traces)).toEqual([]);

  const now = await trailOf(t);
  const pseudonym = now.at(-1).data.user;
  const places = (events: any[]) => events.map(({ position, type, time, batch }) => [position, type, time, batch]);
  expect(places(now.slice(0, trail.length))).toEqual(places(trail));
  expect(now.filter(({ actor }) => actor)).toMatchObject([{ actor: `user:${pseudonym}`, data: { to: 'user:ada' } }]);
  expect(await pastOf(t, position)).toEqual([
    ['user:ada', `user:${pseudonym}`],
    ['user:admin', 'user:ben'],
    ['user:ada'],
  ]);
  expect(await t.subjects('course:c', 'edit')).toEqual(['user:ada']);
  expect((await t.call('/v1/dead-letters/list')).deadLetters).toMatchObject([{ eventId: '6' }, { eventId: '7' }]);
});

test("a retry does not bring the user back, and others' keys still refuse other commands", async () => {
  expect(await t.call('/v1/commands', leaver.RETRIED)).toMatchObject({ events: 2 });
  expect((await t.send('/v1/commands', { ...leaver.OTHERS, commands: register('cy') })).error.code).toBe(
    'FAILED_PRECONDITION',
  );
  expect(found(JSON.stringify(await trailOf(t)), traces)).toEqual([]);
});

test('restoring an older backup does not bring the id back', async () => {
  const { code, stdout } = await server.cli(['restore', before.file]);
  expect([code, stdout]).toEqual([0, expect.stringContaining('some dead letters were not restored')]);
  expect(found((await backUp(server)).text, traces)).toEqual([]);
});

test('users whom release 1.0.0 stored are erased: from events, as actors, from receipts and dead letters', async () => {
  const demo = new TestTenant('demo', server);
  const users = ['ada', 'rosa', '名01'];
  const named = (text: string) => users.filter((user) => new RegExp(`["/:]${user}"`).test(text));
  const ofDemo = async () => (await backUp(server, 'demo')).text;
  expect(named(await ofDemo())).toEqual(users);
  await demo.given(cmd('AssignTenantRole', { user: 'olga', role: 'tenant_admin' }));
  await demo.given(users.map((user) => cmd('EraseUser', { user })));
  await leaver.awaitErasure(demo, '名01');
  expect(await server.cli(['restore', fixture(1, 'backup.jsonl.gz')])).toMatchObject({ code: 0 });
  const after = await ofDemo();
  expect(named(after)).toEqual([]);
  expect(after).toContain('{"receipt":{"key":"enrol-1","fingerprint":""');
  expect((await demo.call('/v1/dead-letters/list')).deadLetters).toEqual([]);
  expect(await demo.subjects('course:algebra', 'view')).toEqual(
    ['carlos', 'cleo', 'olga', 'priya'].map((it) => `user:${it}`),
  );
  expect((await reconcile(server, 'verify', { tenant: 'demo' })).drift.demo).toMatchObject(NO_DRIFT);
});

test('a new backup restores whole elsewhere, but not on top of a log that still has the id', async () => {
  const other = await launch();
  try {
    expect(await other.cli(['restore', (await backUp(server, t.id)).file])).toMatchObject({ code: 0 });
    const restored = new TestTenant(t.id, other);
    expect([await trailOf(restored), await pastOf(restored, position)]).toEqual([
      await trailOf(t),
      await pastOf(t, position),
    ]);
    expect((await reconcile(other, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);

    expect(await other.cli(['restore', fixture(1, 'backup.jsonl.gz')])).toMatchObject({ code: 0 });
    expect(await other.cli(['restore', (await backUp(server, 'demo')).file])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is erased in only one of the two logs'),
    });
  } finally {
    await other.stop();
  }
});
