import pg from 'pg';
import { startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { type Edits, startGrpcProxy } from './support/grpc-proxy.js';
import { Valve } from './support/valve.js';

const VERSION = 'io.spicedb.debug.version';

let stack;
let cleanUps: (() => unknown)[] = [];

beforeAll(async () => (stack = await startStack({ servers: ['spicedb'] })));
afterEach(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  cleanUps = [];
});
afterAll(() => stack?.stop());

async function serve(endpoint = stack.spicedb.endpoint) {
  const settings = { HALLPASS_SPICEDB_ENDPOINT: endpoint, HALLPASS_SPICEDB_TLS: 'false', HALLPASS_CACHE_SIZE: '0' };
  const server = await launch({ env: { ...stack.env, ...settings } });
  cleanUps.push(server.kill);
  return server;
}

/** Asks whether a new tenant's owner of a course may edit it. */
async function questionTo(server) {
  const tenant = await TestTenant.create(server);
  const role = { course: 'algebra', role: 'owner', to: 'user:ada' };
  await tenant.given(register('ada'), cmd('CreateCourse', { course: 'algebra' }), cmd('AssignCourseRole', role));
  return () => tenant.allowed('user:ada', 'edit', 'course:algebra');
}

function valve(): Valve {
  const made = new Valve(stack.spicedb.port);
  cleanUps.push(() => made.close());
  return made;
}

async function querySpiceDbsDatabase(text: string) {
  const client = new pg.Client(stack.postgres.url(stack.spicedb.database));
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

describe('at start', () => {
  const serveThrough = async (edits: Edits) => {
    const proxy = await startGrpcProxy(stack.spicedb.endpoint, edits);
    cleanUps.push(proxy.close);
    return serve(proxy.endpoint);
  };
  // Only a version that the real server has told is replaced.
  const saying = (version?: string) => (trailers) =>
    trailers[VERSION] ? { ...trailers, [VERSION]: version } : trailers;

  test('a release that is too old is refused before anything is written to it', async () => {
    await expect(serveThrough({ trailers: saying('v1.53.0') })).rejects.toThrow(
      /v1\.53\.0.*run SpiceDB 1\.54 or later/,
    );
    expect(await querySpiceDbsDatabase('SELECT FROM namespace_config')).toEqual([]);
  });

  test('the oldest supported release, on Postgres, gets no warning', async () => {
    expect((await serveThrough({ trailers: saying('v1.54.0') })).output.stderr).not.toMatch(/"warn".*SpiceDB/);
  });

  test.each([undefined, '(devel)'])(
    'a server whose version is %s is tried, and the trial leaves nothing',
    async (version) => {
      const server = await serveThrough({ trailers: saying(version) });
      expect(server.output.stderr).toContain('SpiceDB does not tell its version');
      await questionTo(server);
      expect(await server.cli(['verify'])).toMatchObject({ code: 0 });
    },
  );

  test('a datastore that ignores letter case is refused', async () => {
    const request = (bytes: Buffer) =>
      Buffer.from(bytes.toString('latin1').replace('LETTER-CASE', 'letter-case'), 'latin1');
    await expect(serveThrough({ trailers: saying(), request })).rejects.toThrow('ignores the letter case of ids');
  });
});

test('every address of SpiceDB gets a share of the calls', async () => {
  const valves = [valve(), valve()];
  const ask = await questionTo(await serve(`ipv4:${await valves[0].open()},${await valves[1].open()}`));
  for (const it of valves) it.received = 0;
  for (let n = 0; n < 100; n++) expect(await ask()).toBe(true);
  const [fewer, more] = valves.map(({ received }) => received).sort((a, b) => a - b);
  expect(fewer).toBeGreaterThan(more / 2);
});

test('checks resume after the connection to SpiceDB has died without a word', async () => {
  const link = valve();
  const ask = await questionTo(await serve(await link.open()));
  expect(await ask()).toBe(true);
  link.silence();
  await expect(ask()).rejects.toThrow('UNAVAILABLE');
  await eventually(async () => expect(await ask()).toBe(true), 20_000);
});

test('a call that is only slow is answered, although its connection is replaced', async () => {
  const link = valve();
  const ask = await questionTo(await serve(await link.open()));
  link.hold();
  const slow = ask().catch((error) => error);
  await eventually(() => expect(link.isHolding('PRI * HTTP/2.0')).toBe(true));
  link.release();
  expect(await slow).toBe(true);
});

test('checks go on when the same relationships have moved to another datastore', async () => {
  const ask = await questionTo(await serve());
  expect(await ask()).toBe(true);
  await querySpiceDbsDatabase(`UPDATE metadata SET unique_id = '${crypto.randomUUID()}'`);
  await stack.spicedb.restart();
  await eventually(async () => expect(await ask()).toBe(true), 20_000);
});
