// Erasure on servers that release 1.0.0 filled. The tests build on each other.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import pg from 'pg';
import { connectSpiceDb, type SpiceDb } from '#libs/infra/spicedb';
import { loadSettings } from '#libs/shared/settings';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { installPostgres } from '../../tools/stack/postgres/install.mjs';
import { untilIndexed } from '../cache/watchlist.js';
import { loadStack } from '../formats/stack-dump.mjs';
import { NO_DRIFT, reconcile, tamper } from '../operations/support.js';
import { eventually } from '../support/eventually.js';
import { launch, type RunningServer } from '../support/server.mjs';
import { messagesOf } from '../support/streams.js';
import { cmd, post, register, TestTenant } from '../support/tenant.js';
import * as leaver from './leaver.js';

const { awaitErasure, backUp, found, LEAVER, tracesOf } = leaver;

/** The first test puts the id into each of these, and finds it there before the erasure. */
const HOLD_IDS = `events mentions facts fact_refs relationships receipts dead_letters inbox_revocations uploads
  sightings findings repairs index_entries index_lists index_changes`.split(/\s+/);
/** A new table goes into one of the two lists. If it can hold an id, it needs a step in ERASURE_STEPS. */
const HOLD_NONE = `heads api_keys schemas schema_changes checkpoints generation installation migrations relay_partitions
  relayed inbox_offsets runs restored_tenants index_heads index_permissions`.split(/\s+/);

let stack: Stack<'spicedb'>;
let server: RunningServer;
let spicedb: SpiceDb;
let sql: pg.Client;
let pgDump: string;
let t: TestTenant;

/** The text of a pg_dump, by table. */
function dump(): Map<string, string> {
  const text = execFileSync(pgDump, ['--data-only', stack.env.HALLPASS_DATABASE_URL!], { maxBuffer: 2 ** 28 });
  return new Map(
    [...String(text).matchAll(/^COPY public\.(\w+) .*\n([^]*?)^\\\.$/gm)].map(([, name, rows]) => [name!, rows!]),
  );
}

const tablesWith = (traces: string[]) =>
  [...dump()].flatMap(([table, rows]) => (found(rows, traces).length > 0 ? table : [])).sort();

async function relationships(tenant: string): Promise<string[]> {
  const all = [];
  for (const filter of [{ type: 'tenant', id: tenant }, { type: 'projection', id: tenant }, { idPrefix: `${tenant}/` }])
    for await (const { tuples } of spicedb.read(filter)) all.push(...tuples);
  return all;
}

/** What a replay and a restore leave behind when they are killed. */
async function leaveScratchRows(tuple: string): Promise<void> {
  const [run, upload] = [crypto.randomUUID(), crypto.randomUUID()];
  const long = "now() - interval '1 hour'";
  await sql.query(`INSERT INTO runs (id, tenant, repairs, updated_at) VALUES ($1, $2, true, ${long})`, [run, t.id]);
  await sql.query('INSERT INTO sightings VALUES ($1, $2)', [run, tuple]);
  await sql.query('INSERT INTO findings VALUES ($1, $2, true)', [run, tuple]);
  await sql.query('INSERT INTO repairs VALUES ($1, 0, 1, 1, $2)', [run, JSON.stringify([{ tuple, present: true }])]);
  await sql.query('INSERT INTO relationships VALUES ($1, $2, 1)', [`~${run}`, tuple]);
  await sql.query(`INSERT INTO uploads VALUES ($1, 0, $2, ${long})`, [upload, Buffer.from(tuple)]);
}

/** As a holder, as the subject of a lookup, and as one whose answers have changed. */
async function putIntoIndex(): Promise<void> {
  const subject = `user:${LEAVER}`;
  expect([await t.resources(subject, 'edit', 'course'), await t.subjects('course:c', 'edit')]).toEqual([
    ['course:c'],
    ['user:ada', subject],
  ]);
  await untilIndexed(t);
  await t.given(cmd('CreateCourse', { course: 'd' }));
  await t.given(cmd('AssignCourseRole', { course: 'd', role: 'owner', to: subject }));
  await untilIndexed(t);
}

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  await loadStack(stack.env, 'test/formats/stack/v1.json.gz');
  pgDump = join(await installPostgres(() => {}), 'pg_dump');
  spicedb = await connectSpiceDb(loadSettings(stack.env));
  sql = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await sql.connect();
  server = await launch({ env: { ...stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex') } });
  expect(await post(server, '/v1/schema/apply', { extension: leaver.EXTENSION })).toMatchObject({ status: 200 });
  t = await TestTenant.create(server);
});

afterAll(async () => {
  await Promise.all([spicedb?.close(), sql?.end(), server?.stop()]);
  await stack?.stop();
});

test('an erasure that is killed halfway holds up no command, and then leaves the id in no table, relationship or backup', async () => {
  await leaver.givenLeaver(t, { ownTypes: true });
  await putIntoIndex();
  const traces = [...tracesOf(leaver.CORE, LEAVER), ...leaver.fingerprintsIn((await backUp(server)).text)];
  await leaveScratchRows((await relationships(t.id)).find((it) => it.includes(leaver.CORE))!);
  expect([...dump().keys()].sort()).toEqual([...HOLD_IDS, ...HOLD_NONE].sort());
  expect(tablesWith(traces)).toEqual([...HOLD_IDS].sort());

  // The rewrite gets as far as this row.
  const blocker = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await blocker.connect();
  await blocker.query('BEGIN');
  await blocker.query(`SELECT FROM events WHERE tenant = $1 AND type = 'TagAssigned' FOR UPDATE`, [t.id]);
  await t.given(cmd('EraseUser', { user: LEAVER }));
  const waiting = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE '%WITH rewritten%'";
  await eventually(async () => expect((await sql.query(waiting)).rowCount).toBe(1));
  await t.as('user:ada', cmd('AssignCourseRole', { course: 'c', role: 'owner', to: 'user:ben' }));
  expect(await t.subjects('course:c', 'edit')).toEqual(['user:ada', 'user:ben']);
  await server.kill();
  await blocker.end();
  expect(tablesWith(traces).filter((table) => !table.startsWith('index_'))).toEqual(['events', 'mentions']);

  server = await server.restart();
  await eventually(() => expect(tablesWith(traces)).toEqual([]));
  expect(await t.subjects('course:c', 'edit')).toEqual(['user:ada', 'user:ben']);
  await untilIndexed(t);
  expect(tablesWith(traces)).toEqual([]);
  expect(found((await relationships(t.id)).join('\n'), traces)).toEqual([]);
  expect(found((await backUp(server)).text, traces)).toEqual([]);
  expect((await reconcile(server, 'replay', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
});

test('a user whom release 1.0.0 stored leaves every table and relationship', async () => {
  const demo = new TestTenant('demo', server);
  expect(tablesWith(tracesOf('carlos'))).toEqual(expect.arrayContaining(['events', 'mentions', 'facts']));
  expect(await server.cli(['erase', 'carlos', '-t', 'demo'])).toMatchObject({ code: 0 });
  // Shorter pieces of so short an id would be found in any base64.
  const traces = tracesOf('carlos').filter((it) => it.length >= 6);
  expect([tablesWith(traces), found((await relationships('demo')).join('\n'), traces)]).toEqual([[], []]);
  expect(await demo.subjects('course:algebra', 'view')).toEqual(
    ['ada', 'cleo', 'olga', 'priya'].map((it) => `user:${it}`),
  );
});

test('an erasure waits for a run that is reading the log', async () => {
  const run = crypto.randomUUID();
  await sql.query(
    `INSERT INTO runs (id, tenant, repairs, updated_at) VALUES ($1, '', false, now() + interval '1 hour')`,
    [run],
  );
  await t.given(register('waits'), cmd('EraseUser', { user: 'waits' }));
  for await (const { waitingFor, done } of messagesOf(server, '/v1/people/await-erasure', {
    tenant: t.id,
    user: 'waits',
  })) {
    expect(done).toBe(false);
    if (waitingFor.includes('backup')) break;
  }
  await sql.query('DELETE FROM runs WHERE id = $1', [run]);
  await awaitErasure(t, 'waits');
});

test('a SpiceDB that is set back to before an erasure does not give the id its old grants', async () => {
  await t.given(register('twice'), cmd('AssignCourseRole', { course: 'c', role: 'owner', to: 'user:twice' }));
  const snapshot = await relationships(t.id);
  await t.given(cmd('EraseUser', { user: 'twice' }));
  await awaitErasure(t, 'twice');
  await server.stop();
  const now = await relationships(t.id);
  await tamper(spicedb, { plant: snapshot, remove: now.filter((it) => !snapshot.includes(it)) });
  server = await server.restart();
  await eventually(() => t.given(register('twice')));
  expect(await t.allowed('user:twice', 'edit', 'course:c')).toBe(false);
  expect((await reconcile(server, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
});

test('an erasure does not rewrite a log in part when the mentions have drifted', async () => {
  await t.given(register('drifted'), cmd('AddTeamMember', { team: 't', user: 'drifted' }));
  await sql.query(
    `DELETE FROM mentions m WHERE ref = 'user:drifted' AND position = (SELECT position FROM heads WHERE tenant = m.tenant)`,
  );
  const erase = () => server.cli(['erase', 'drifted', '-t', t.id]);
  expect(await erase()).toMatchObject({ code: 2, stderr: expect.stringContaining('run `hallpass replay`') });
  await reconcile(server, 'replay', { tenant: t.id });
  await awaitErasure(t, 'drifted');
  expect(tablesWith(['drifted'])).toEqual([]);
});
