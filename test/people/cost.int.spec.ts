import { migrate, PgliteDatabase, type Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import * as store from '#libs/store/event-log';
import { eraseFromRevocations } from '#libs/write/inbox';
import { freshDataFolder } from '../support/server.mjs';
import { MemoryLog } from '../support/memory-log.js';
import { cmd, register } from '../support/tenant.js';

const OTHERS = 20_000;

let database: PgliteDatabase;
const log = new MemoryLog('t');

function send(actor: string | undefined, ...commands: (object | object[])[]): Promise<void> {
  return database.transaction(async (sql) =>
    store.appendBatch(sql, policy, await store.lockHead(sql, 't'), await log.execute(...commands), { key: 'k', actor }),
  );
}

/** Other users' rows in every table that an erasure looks into. Only their number matters. */
async function addOthers(sql: Sql): Promise<void> {
  const { position } = await store.lockHead(sql, 't');
  const each = `FROM generate_series(${position + 1}, ${position + OTHERS}) n`;
  await sql.query(`INSERT INTO events (tenant, position, batch, ends_batch, type, version, data, time, actor, key)
    SELECT 't', n, gen_random_uuid(), true, 'UserRegistered', 1, jsonb_build_object('user', 'u' || n), now(), 'user:admin', 'k' ${each}`);
  await sql.query(`INSERT INTO mentions SELECT 't', 'user:u' || n, n ${each}`);
  await sql.query(`INSERT INTO receipts SELECT 't', 'k' || n, 'hash', n, 1, ARRAY['u' || n] ${each}`);
  await sql.query(`INSERT INTO receipts SELECT 't', 'old' || n, '', n, 1, NULL ${each}`);
  await sql.query(`INSERT INTO inbox_revocations SELECT 't', 'user:u' || n, 'end', 0, n, 'x', ARRAY['u' || n] ${each}`);
  await sql.query(`UPDATE heads SET position = position + ${OTHERS}`);
}

async function rowsRead(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ rows: number }>(
    'SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0))::bigint AS rows FROM pg_stat_xact_user_tables',
  );
  return row!.rows;
}

beforeAll(async () => {
  database = await PgliteDatabase.open(`${freshDataFolder()}/database`);
  await migrate(database);
  await send(undefined, cmd('CreateTenant', { admin: 'admin' }), cmd('CreateModule', { module: 'm' }));
  for (const user of ['ada', 'ben']) {
    await send(undefined, register(user), cmd('EnrollStudent', { module: 'm', user }));
    await send(`user:${user}`, cmd('CreateTeam', { team: user }));
  }
  await database.transaction(addOthers);
});

afterAll(() => database?.close());

test.each([
  ['without', 'ada'],
  ['with', 'ben'],
])("%s the planner's statistics, an erasure reads the user's rows and not the log", async (statistics, user) => {
  if (statistics === 'with') await database.query('ANALYZE');
  await send(undefined, cmd('EraseUser', { user }));
  const rows = await database.transaction(async (sql) => {
    const before = await rowsRead(sql);
    expect(await store.countUnfinishedErasures(sql)).toEqual([{ tenant: 't', erasures: 1 }]);
    const erasure = (await store.nextErasure(sql, 't'))!;
    await eraseFromRevocations(sql, 't', user);
    await store.eraseFromReceipts(sql, erasure);
    await store.pseudonymizeActor(sql, erasure);
    await store.pseudonymizeEvents(sql, erasure);
    expect(await store.lastFinishedErasure(sql, 't')).toBe(erasure.position);
    return (await rowsRead(sql)) - before;
  });
  expect(rows).toBeGreaterThan(5);
  expect(rows).toBeLessThan(OTHERS / 100);
});
