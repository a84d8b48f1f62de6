import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Cursor, heldCursors, isRepairing } from '#libs/store/checkpoints';
import { ServerConnection, SpiceDb } from '#libs/infra/spicedb';
import { startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, type Target, TestTenant } from '../support/tenant.js';
import { answersOf, expectTokensReceiptsAndKeys, useDemo } from './backups.js';
import {
  givenCreators,
  grant,
  mayCreate,
  NO_DRIFT,
  reconcile,
  revoke,
  statusOf,
  tamper,
  treacherousDrift,
} from './support.js';
import { Watcher } from './watcher.js';

const EXPECTED = { ada: true, bo: false, dora: false };
let stack, env, spicedb: SpiceDb, main, checker, t: TestTenant, watcher: Watcher | undefined;
/** Commands and replays go to `main`, which gets killed; checks go to a check service without a cache. */
const target = { key: randomBytes(16).toString('hex') } as Target;

async function startMain(role: string, more = {}): Promise<void> {
  main = await launch({ args: ['--role', role], env: { ...env, ...more } });
  target.url = main.url;
}

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  env = { ...stack.env, HALLPASS_API_KEY: target.key };
  checker = await launch({ args: ['--role', 'check'], env: { ...env, HALLPASS_CACHE_SIZE: '0' } });
  target.checkUrl = checker.url;
  const { endpoint, token } = stack.spicedb;
  spicedb = new SpiceDb(new ServerConnection({ endpoint, token, tls: false }));
});
afterEach(() => watcher?.stop());
afterAll(async () => {
  await Promise.all([main.stop(), checker.stop(), spicedb.close()]);
  await stack.stop();
});

const cursor = async () => (await heldCursors(spicedb, t.id)).get(t.id);

async function killWhen(halfway: (cursor: Cursor | undefined) => boolean, replay: Promise<any>): Promise<void> {
  let ended;
  void replay.then((result) => (ended = result));
  while (!halfway(await cursor().catch(() => undefined))) {
    expect(ended).toBeUndefined();
    await sleep(5);
  }
  await main.kill();
  expect(await replay).toMatchObject({ code: 2 });
  expect(halfway(await cursor())).toBe(true);
}

async function expectMoreAnswers(): Promise<void> {
  const { answered } = watcher!;
  await eventually(() => expect(watcher!.answered).toBeGreaterThan(answered + 5));
}

test('a backup from the embedded default, restored here, gives the same answers and never an earlier one', async () => {
  const file = join(scratchFolder(), 'embedded.jsonl.gz');
  const kafka = Object.entries(JSON.parse(process.env.TEST_STACK_ENV!)).filter(([name]) => name.includes('_KAFKA_'));
  const [embedded] = await Promise.all([
    launch({ args: ['--demo'] }),
    startMain('all', {
      ...Object.fromEntries(kafka),
      HALLPASS_KAFKA_PREFIX: `restore-${randomBytes(4).toString('hex')}`,
    }),
  ]);
  let used, answers;
  try {
    used = await useDemo(embedded);
    const old = await TestTenant.create(embedded);
    // Bo holds his grant for several writes of SpiceDB before it is revoked.
    await old.given(register('bo'), grant('bo'));
    for (let part = 0; part < 3; part++)
      await old.given(register(...Array.from({ length: 900 }, (_, n) => `u${part}-${n}`)));
    await old.given(revoke('bo'));
    answers = await answersOf(embedded);
    expect(await embedded.cli(['backup', file])).toMatchObject({ code: 0 });
    watcher = new Watcher(new TestTenant(old.id, target), { bo: false });
  } finally {
    await embedded.stop();
  }

  expect(await main.cli(['restore', file])).toMatchObject({ code: 0 });
  await expectMoreAnswers();
  expect(watcher.wrong).toEqual([]);
  expect(await answersOf(target)).toEqual(answers);
  await expectTokensReceiptsAndKeys(target, used);
  await eventually(() => new TestTenant('demo', target).given(register('after-the-move')));
  expect(await main.cli(['verify'])).toMatchObject({ code: 0 });
});

test('every check is right throughout a replay that is killed halfway and run again, while commands go on', async () => {
  // It is also the only projector, so killing it leaves the repair half done.
  await main?.stop();
  await startMain('all');
  t = await TestTenant.create(target);
  await givenCreators(t);
  await tamper(spicedb, treacherousDrift(t, 8000));
  watcher = new Watcher(t, EXPECTED);
  const written: string[] = [];
  const writer = (async () => {
    for (let n = 0; ; n++) {
      await t.call('/v1/commands', { commands: [...register(`w${n}`), grant(`w${n}`)] });
      written.push(`w${n}`);
    }
  })().catch(() => undefined);

  await killWhen(isRepairing, main.cli(['replay', '--tenant', t.id]));
  await writer;
  // The danger is real: SpiceDB itself, asked now, allows Dora.
  const { value: newest } = await spicedb.read({ type: 'projection' }).next();
  const dora = { subject: `user:${t.id}/dora`, permission: 'create_studio_course', resource: t.ref };
  expect(await spicedb.check([dora], newest.revision)).toEqual([true]);
  await expectMoreAnswers();
  expect(watcher.unavailable).toBe(0);

  await startMain('all');
  expect(await main.cli(['replay', '--tenant', t.id])).toMatchObject({ code: 0 });
  await expectMoreAnswers();
  expect(watcher.wrong).toEqual([]);
  expect(written).not.toEqual([]);
  expect(await t.subjects(t.ref, 'create_studio_course')).toEqual(
    expect.arrayContaining(written.map((user) => `user:${user}`)),
  );
  expect(await mayCreate(t, 'intruder-7')).toBe(false);
  expect((await reconcile(target, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
});

test('a replay into an emptied SpiceDB, killed halfway and run again, brings back no revoked grant', async () => {
  t = await TestTenant.create(target);
  await t.given(register('ada', 'bo', 'dora'), ['bo', 'dora'].map(grant));
  for (let part = 0; part < 8; part++)
    await t.given(register(...Array.from({ length: 900 }, (_, n) => `u${part}-${n}`)));
  const { token } = await t.given(grant('ada'), revoke('bo'), cmd('DeactivateUser', { user: 'dora' }));
  const { head } = await statusOf(t);
  watcher = new Watcher(t, EXPECTED);

  await main.stop();
  await stack.spicedb.wipe();
  // Without a projector, which would refill it unasked.
  await startMain('command');
  await eventually(cursor);
  expect(await statusOf(t)).toMatchObject({ state: 'refilling', projected: 0, lag: head });
  await killWhen((it) => it !== undefined && it.position < head, main.cli(['replay', '--tenant', t.id]));
  await startMain('command');
  expect((await reconcile(target, 'replay')).drift[t.id]).toMatchObject({ lost: true, repaired: true });

  await expectMoreAnswers();
  expect(watcher.wrong).toEqual([]);
  expect(watcher.unavailable).toBeGreaterThan(0);
  const check = { subject: 'user:ada', permission: 'create_studio_course', resource: t.ref, atLeast: token };
  expect((await t.call('/v1/check', check)).allowed).toBe(true);
  expect(await main.cli(['verify'])).toMatchObject({ code: 0 });
});

test('a schema that was changed directly in SpiceDB is drift', async () => {
  const schema = await spicedb.readSchema();
  const changed = schema.replace(/permission enter_console = .*/, 'permission enter_console = registered');
  await spicedb.writeSchema(`${changed}\n\ndefinition stray {\n\trelation member: user\n}`);
  await tamper(spicedb, { plant: ['stray:a#member@user:b'] });

  expect((await reconcile(target, 'replay')).drift['']).toMatchObject({ schema: true, foreign: 1, repaired: true });
  expect(await spicedb.readSchema()).toBe(schema);
});
