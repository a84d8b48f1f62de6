import { jest } from '@jest/globals';
import { Checkpoints, heldCursors, isRepairing } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { DERIVED_TABLES, digestOfTables, LogDigest, readEvents } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import { unavailable } from '#libs/shared/kernel';
import { loadServerSettings } from '#libs/shared/settings';
import { SpiceDb } from '#libs/infra/spicedb';
import { type RunningServer, startServer } from '#libs/infra/transport';
import { MODULES } from '../../apps/cli/src/serve/modules.js';
import { seeds } from '../properties/runs.js';
import { eventually } from '../support/eventually.js';
import { batchesOf, sampleHistory } from '../support/histories.js';
import { freshDataFolder, startCli } from '../support/server.mjs';
import { cmd, register, type Target, TestTenant } from '../support/tenant.js';
import {
  creator,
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

/** Runs on a server in this process, since only that can reach an embedded SpiceDB or stop a repair at an exact write. */
export function driftScenarios(stores: () => Record<string, string>): void {
  let server: RunningServer, target: Target, spicedb: SpiceDb, database: Database, t: TestTenant;

  beforeAll(async () => {
    const key = 'a-key-for-the-drift-scenarios';
    const env = {
      HALLPASS_API_KEY: key,
      HALLPASS_HTTP_PORT: '0',
      HALLPASS_GRPC_PORT: '0',
      HALLPASS_LOG_LEVEL: 'silent',
    };
    const settings = loadServerSettings({ ...env, HALLPASS_DATA_DIR: freshDataFolder(), ...stores() }, 'all');
    server = await startServer(settings, MODULES.all);
    target = { url: server.httpUrl, grpcAddress: server.grpcAddress, key };
    [spicedb, database] = [server.app.get(SpiceDb), server.app.get(Database)];
  });
  afterAll(() => server.close());
  beforeEach(async () => givenCreators((t = await TestTenant.create(target))));
  afterEach(async () => {
    jest.restoreAllMocks();
    await t.delete();
  });

  const start = (...words: string[]) =>
    startCli(words, { env: { HALLPASS_URL: target.url, HALLPASS_API_KEY: target.key } });
  const hallpass = (...words: string[]) => start(...words).done;
  const verify = async () => (await reconcile(target, 'verify', { tenant: t.id })).drift[t.id];
  const replay = async (request = {}) => (await reconcile(target, 'replay', { tenant: t.id, ...request })).drift[t.id];
  const answers = () => Promise.all(['ada', 'bo', 'dora'].map((user) => mayCreate(t, user)));
  const showDriftToReaders = () => server.app.get(Checkpoints).outdateAll();
  const rowsOf = (table: string) =>
    database.query(`SELECT to_jsonb(r) AS row FROM ${table} r WHERE tenant = $1 ORDER BY 1`, [t.id]);

  /** Calls `hook` before each of the next writes to SpiceDB, with its number. */
  function beforeWrites(hook: (number: number) => unknown): void {
    const write = spicedb.write.bind(spicedb);
    let number = 0;
    jest.spyOn(spicedb, 'write').mockImplementation(async (...args) => {
      await hook(++number);
      return write(...args);
    });
  }

  test('a relationship planted in SpiceDB is listed and repaired, and answers from it are forgotten', async () => {
    await tamper(spicedb, { plant: [creator(t, 'bo')], remove: [creator(t, 'ada')] });
    await showDriftToReaders();
    expect(await answers()).toEqual([false, true, false]);

    const unread = start('verify', '-t', t.id);
    unread.child.stdout.destroy();
    expect((await unread.done).code).toBe(1);

    const found = await hallpass('verify', '-t', t.id);
    expect(found.stdout.split('\n')).toEqual([
      `missing  ${creator(t, 'ada')}`,
      `foreign  ${creator(t, 'bo')}`,
      `${t.id}: 1 missing relationship, 1 foreign relationship`,
      '',
    ]);
    expect(found.code).toBe(1);
    expect((await statusOf(t)).drift).toMatchObject({ missing: 1, foreign: 1, repaired: false });
    expect(await replay({ dryRun: true })).toMatchObject({ missing: 1, foreign: 1, repaired: false });
    expect(await answers()).toEqual([false, true, false]);

    expect(await hallpass('verify', '--repair', '-t', t.id)).toMatchObject({ code: 0 });
    expect(await answers()).toEqual([true, false, false]);
    expect(await verify()).toMatchObject(NO_DRIFT);
  });

  test('relationships of no tenant, of a deleted one and of the platform are drift too', async () => {
    const gone = await TestTenant.create(target);
    await gone.delete();
    const plant = [
      'course:loose#owner@user:ada',
      'projection:unborn#cursor@log_position:0/start/settled',
      'tenant:unborn#tenant_admin@user:unborn/eve',
      'platform:main#system_admin@system_admin:eve',
      creator(gone, 'eve'),
    ];
    await tamper(spicedb, { plant });

    const { drift, findings } = await reconcile(target, 'verify', { repair: true });
    expect(findings.sort()).toEqual(plant.map((tuple) => `foreign ${tuple}`).sort());
    expect(drift).toMatchObject({
      '': { foreign: 3 },
      _platform: { foreign: 1 },
      [gone.id]: { foreign: 1 },
      [t.id]: NO_DRIFT,
    });
    for (const it of Object.values((await reconcile(target, 'verify')).drift)) expect(it).toMatchObject(NO_DRIFT);

    const born = new TestTenant('unborn', target);
    await born.given(cmd('CreateTenant', { admin: 'admin' }), register('eve'));
    expect(await born.allowed('user:eve', 'administer', born.ref)).toBe(false);
  });

  test("a tenant's name is no pattern for its neighbour's", async () => {
    const pair = ['a_b', 'axb'].map((id) => new TestTenant(id, target));
    for (const it of pair) await it.given(cmd('CreateTenant', { admin: 'admin' }));
    for (const { id } of pair)
      expect((await reconcile(target, 'replay', { tenant: id })).drift[id]).toMatchObject(NO_DRIFT);
    await pair[0].delete();
    expect((await reconcile(target, 'verify', { tenant: 'axb' })).drift.axb).toMatchObject(NO_DRIFT);
  });

  test.each(seeds(1))(
    'the log alone predicts the digest of healthy tables, and every damaged table is rebuilt as it was (seed %i)',
    async (seed) => {
      await t.delete();
      t = await TestTenant.create(target);
      for (const batch of batchesOf((await sampleHistory(seed, t.id, { length: 400 })).commands, seed, 100))
        await t.given(batch);
      await t.given(
        cmd('DefineTeacherRole', {
          role: 'r',
          permissions: ['view_stats', 'edit_content'],
          description: '"\\\n\t名😀',
        }),
      );
      const stored = await digestOfTables(database, t.id);
      const digest = new LogDigest(policy);
      for (const event of await readEvents(database, t.id, 0, stored.position)) digest.add(event);
      expect(digest.sum).toBe(stored.sum);

      const before = await Promise.all(DERIVED_TABLES.map(rowsOf));
      for (const [index, table] of DERIVED_TABLES.entries()) {
        await database.query(`DELETE FROM ${table} WHERE tenant = $1`, [t.id]);
        expect(await replay()).toMatchObject({ ...NO_DRIFT, rows: before[index].length, repaired: true });
      }
      expect(await Promise.all(DERIVED_TABLES.map(rowsOf))).toEqual(before);
    },
  );

  test('a damaged table is never taken for the truth, and is repaired while commands go on', async () => {
    for (const part of [0, 1, 2]) await t.given(register(...Array.from({ length: 700 }, (_, n) => `u${part}-${n}`)));
    await database.query('INSERT INTO relationships VALUES ($1, $2, 1)', [t.id, creator(t, 'bo')]);
    await database.query(`UPDATE facts SET data = data || '{"active": true}' WHERE tenant = $1 AND key = 'user:dora'`, [
      t.id,
    ]);
    expect(await verify()).toMatchObject({ ...NO_DRIFT, rows: 2 });

    let replaying = true;
    const replayed = replay().finally(() => (replaying = false));
    for (let n = 0; replaying; n++) await t.given(register(`w${n}`), grant(`w${n}`), n > 0 ? revoke(`w${n - 1}`) : []);
    expect(await replayed).toMatchObject({ ...NO_DRIFT, rows: 2, repaired: true });
    expect(await verify()).toMatchObject(NO_DRIFT);
    expect(await answers()).toEqual([true, false, false]);
    expect(await database.query("SELECT FROM facts WHERE tenant LIKE '~%' UNION ALL SELECT FROM sightings")).toEqual(
      [],
    );
  });

  test('a log that has lost an event rebuilds nothing', async () => {
    await database.query("UPDATE events SET tenant = 'lost' WHERE tenant = $1 AND type = 'TenantRoleUnassigned'", [
      t.id,
    ]);
    await expect(replay()).rejects.toThrow(/has lost event \d+/);
    expect((await statusOf(t)).replay.state).toBe('failed');
    expect(await answers()).toEqual([true, false, false]);
    await database.query("UPDATE events SET tenant = $1 WHERE tenant = 'lost'", [t.id]);
  });

  test('events that are not projected yet are lag, not drift', async () => {
    const { promise: held, resolve: release } = deferred();
    beforeWrites(() => held);
    const written = t.call('/v1/commands', { commands: [grant('bo'), revoke('ada')] });
    await eventually(async () => expect(await statusOf(t)).toMatchObject({ lag: 2, state: 'behind' }));
    expect(await verify().finally(release)).toMatchObject(NO_DRIFT);
    await written;
  });

  test('what is revoked or granted between the comparison and the repair stays so', async () => {
    await tamper(spicedb, { plant: [creator(t, 'bo')], remove: [creator(t, 'ada')] });
    const query = database.query.bind(database);
    jest.spyOn(database, 'query').mockImplementation(async (text, values) => {
      if (text.startsWith('INSERT INTO repairs')) await t.given(revoke('ada'), grant('bo'));
      return query(text, values);
    });
    expect(await replay()).toMatchObject({ missing: 1, foreign: 1 });
    expect(await answers()).toEqual([false, true, false]);
    expect(await verify()).toMatchObject(NO_DRIFT);
  });

  describe('a repair that stops after its first write', () => {
    let failing: boolean;
    beforeEach(async () => {
      await tamper(spicedb, treacherousDrift(t, 1200));
      failing = true;
      beforeWrites((number) => (number > 1 && failing ? Promise.reject(unavailable('SpiceDB is away')) : undefined));
      await expect(replay()).rejects.toThrow('SpiceDB is away');
    });

    test('is shown to no reader, and is finished by the projector', async () => {
      expect(isRepairing((await heldCursors(spicedb, t.id)).get(t.id))).toBe(true);
      expect((await statusOf(t)).state).toBe('repairing');
      await expect(mayCreate(t, 'dora')).rejects.toThrow('UNAVAILABLE');
      failing = false;
      expect(await eventually(answers)).toEqual([true, false, false]);
      expect(await verify()).toMatchObject(NO_DRIFT);
    });

    test('ends in a rebuild from the log if the rest of it is lost', async () => {
      await database.query('DELETE FROM repairs');
      failing = false;
      expect(await eventually(answers)).toEqual([true, false, false]);
      expect(await verify()).toMatchObject(NO_DRIFT);
    });
  });
}

function deferred(): { promise: Promise<void>; resolve: () => void } {
  let resolve!: () => void;
  return { promise: new Promise((it) => (resolve = it)), resolve };
}
