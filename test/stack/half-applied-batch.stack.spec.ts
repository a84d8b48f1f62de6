// The only projector is killed between two writes of one batch, and never comes back.
import { loadSettings } from '#libs/shared/settings';
import { PostgresDatabase } from '#libs/infra/database';
import { connectSpiceDb } from '#libs/infra/spicedb';
import { heldCursors } from '#libs/store/checkpoints';
import { startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { startGrpcProxy } from './support/grpc-proxy.js';

const ROLE = { course: 'algebra', role: 'owner', to: 'user:ada' };

let stack, env, database, spicedb, proxy, command, check, projector;

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  env = { ...stack.env, HALLPASS_API_KEY: 'the-key-of-this-test-run' };
  database = new PostgresDatabase(env.HALLPASS_DATABASE_URL);
  spicedb = await connectSpiceDb(loadSettings(env));
  [command, check] = await Promise.all(['command', 'check'].map((role) => launch({ args: ['--role', role], env })));
  const request = (bytes: Buffer) => {
    if (bytes.includes('/fatal')) void projector.kill();
    return bytes;
  };
  proxy = await startGrpcProxy(stack.spicedb.endpoint, { request });
});

afterAll(async () => {
  await Promise.all([command?.kill(), check?.kill(), projector?.kill(), database?.close(), spicedb?.close()]);
  proxy?.close();
  await stack?.stop();
});

test.each([
  ['has grown old', () => database.query("UPDATE checkpoints SET taken_at = now() - interval '1 hour'")],
  ['is outdated by a restart', async () => (check = await check.stop().then(() => check.restart()))],
])('checks go on when the last visible state %s', async (_, outdate) => {
  projector = await launch({
    args: ['--role', 'projector'],
    env: { ...env, HALLPASS_SPICEDB_ENDPOINT: proxy.endpoint },
  });
  const tenant = await TestTenant.create({ ...command, checkUrl: check.url });
  await tenant.given(register('ada'), cmd('CreateCourse', { course: 'algebra' }), cmd('AssignCourseRole', ROLE));
  const mayEdit = () => tenant.allowed('user:ada', 'edit', 'course:algebra');

  // The course that kills is in neither the first write of the batch nor the last.
  const courses = Array.from({ length: 999 }, (_, n) => cmd('CreateCourse', { course: n === 500 ? 'fatal' : `c${n}` }));
  const commands = [...courses, cmd('UnassignCourseRole', ROLE)];
  expect(await tenant.call('/v1/commands', { commands })).toMatchObject({ visible: false });
  expect((await heldCursors(spicedb)).get(tenant.id)?.state).toEqual(expect.any(Number));
  expect(await mayEdit()).toBe(true);

  await outdate();
  // The half-applied state, in which ada is still an owner, must never be read.
  expect(await eventually(mayEdit)).toBe(false);
});
