// stack/v1.json.gz is what release 1.0.0 left in Postgres and SpiceDB after it restored v1/backup.jsonl.gz.
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { connectSpiceDb, type SpiceDb } from '#libs/infra/spicedb';
import { MAPPING_VERSION } from '#libs/policy/bundled';
import { loadSettings } from '#libs/shared/settings';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { tamper } from '../operations/support.js';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { loadStack } from './stack-dump.mjs';
import { expectStored } from './stored.js';

let stack: Stack<'spicedb'>;
let spicedb: SpiceDb;
let sql: pg.Client;
const apps: Awaited<ReturnType<typeof launch>>[] = [];
const key = randomBytes(16).toString('hex');

async function start(role: string) {
  apps.push(await launch({ args: ['--role', role], env: { ...stack.env, HALLPASS_API_KEY: key } }));
  return apps.at(-1)!;
}

async function tuplesOf(filter: object): Promise<string[]> {
  const found = [];
  for await (const { tuples } of spicedb.read(filter)) found.push(...tuples);
  return found;
}

const cursorOf = async (tenant: string) => (await tuplesOf({ type: 'projection', id: tenant }))[0]!;

async function answerOf(tenant: TestTenant, subject: string, permission: string, resource = tenant.ref) {
  const { allowed, error } = await tenant.send('/v1/check', { subject, permission, resource });
  return error?.code ?? allowed;
}

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  await loadStack(stack.env, 'test/formats/stack/v1.json.gz');
  spicedb = await connectSpiceDb(loadSettings(stack.env));
  sql = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await sql.connect();
});

afterAll(async () => {
  await Promise.all([spicedb?.close(), sql?.end(), ...apps.map((app) => app.stop())]);
  await stack?.stop();
});

test('servers of release 1.0.0 are reprojected in place, and nothing is answered from the old mapping', async () => {
  const check = await start('check');
  const demo = new TestTenant('demo', check);
  expect(await answerOf(demo, 'user:ada', 'view', 'course:algebra')).toBe('UNAVAILABLE');

  const all = await start('all');
  await eventually(async () => expect(await answerOf(demo, 'user:ada', 'view', 'course:algebra')).toBe(true));
  await eventually(async () => expect(await cursorOf('closed')).toContain(`/mapping-${MAPPING_VERSION}`));
  await expectStored(1, { ...all, checkUrl: check.url });
  expect(all.output.stderr).not.toMatch(/rebuilding|refilling/);
});

test('a process of release 1.0.0 that still runs cannot take a head to append', async () => {
  const lockAsReleased = `INSERT INTO heads (tenant) VALUES ('demo')
    ON CONFLICT (tenant) DO UPDATE SET position = heads.position`;
  await expect(sql.query(lockAsReleased)).rejects.toThrow('"mapping"');
});

test('a SpiceDB that is set back to the old mapping loses what the log does not say, and gains what it does', async () => {
  const tenant = await TestTenant.create(apps[1]);
  await tenant.given(register('ada', 'eve'), cmd('CreateGroup', { group: 'others' }));
  await tenant.given(cmd('AddGroupMember', { group: 'tutorials_admin', user: 'ada' }));
  await tenant.given(cmd('AddGroupMember', { group: 'others', user: 'eve' }));
  const link = (group: string) => `${tenant.ref}#tutorials_admin@group:${tenant.id}/${group}#member`;
  const cursor = await cursorOf(tenant.id);
  await tamper(spicedb, {
    plant: [link('others'), cursor.replace(/\/mapping-\d+$/, '')],
    remove: [link('tutorials_admin'), cursor],
  });
  await tenant.given(register('later'));
  expect(await answerOf(tenant, 'user:eve', 'manage_tutorial_groups')).toBe(false);
  expect(await answerOf(tenant, 'user:ada', 'manage_tutorial_groups')).toBe(true);
});

test('a tenant that a later release has reprojected is neither answered about, appended to nor rebuilt', async () => {
  const tenant = await TestTenant.create(apps[1]);
  const cursor = await cursorOf(tenant.id);
  const later = cursor.replace(/\d+$/, String(MAPPING_VERSION + 1));
  await tamper(spicedb, { plant: [later], remove: [cursor] });
  await sql.query('UPDATE heads SET mapping = mapping + 1 WHERE tenant = $1', [tenant.id]);
  await sql.query('UPDATE checkpoints SET cursor = $2 WHERE tenant = $1', [tenant.id, later.split(':').at(-1)]);
  expect(await answerOf(tenant, 'user:admin', 'administer')).toBe('UNAVAILABLE');
  expect(await tenant.outcome(undefined, register('ada'))).toBe('UNAVAILABLE');
  expect(await cursorOf(tenant.id)).toBe(later);
});

test('servers of format version 2 open', async () => {
  const own = await startStack({ servers: ['spicedb'] });
  try {
    await loadStack(own.env, 'test/formats/stack/v2.json.gz');
    const server = await launch({ env: own.env });
    await expectStored(2, server).finally(server.stop);
  } finally {
    await own.stop();
  }
});
