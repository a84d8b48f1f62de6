import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { loadSettings } from '#libs/shared/settings';
import { connectSpiceDb, type SpiceDb } from '#libs/infra/spicedb';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { adding, BUNDLED, COACHES_VIEW_REVIEW } from '../support/schema-edits.js';
import { launch } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';

// Servers of its own, since a schema is shared by every tenant.
let stack: Stack<'spicedb'>;
let apps: Awaited<ReturnType<typeof launch>>[];
let spicedb: SpiceDb;
let tenant: TestTenant;

const schema = async (path: string, body: object = {}) => (await post(apps[0]!, `/v1/schema${path}`, body)).body;

/** What each of the two check services says: true, false or an error's code. */
const answers = (permission = 'view') =>
  Promise.all(
    apps.slice(1).map(async (app) => {
      const question = { subject: 'user:coach', permission, resource: 'course:c' };
      const { allowed, error } = await new TestTenant(tenant.id, app).send('/v1/check', question);
      return error?.code ?? allowed;
    }),
  );

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  const env = { ...stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex') };
  apps = await Promise.all(['all', 'check', 'check'].map((role) => launch({ args: ['--role', role], env })));
  spicedb = await connectSpiceDb(loadSettings(stack.env));
  tenant = await TestTenant.create(apps[0]);
  await tenant.given(
    register('coach'),
    cmd('CreateCourse', { course: 'c' }),
    cmd('AssignCourseRole', { course: 'c', role: 'coach', to: 'user:coach' }),
    cmd('ChangeCourseStatus', { course: 'c', status: 'review' }),
  );
});

afterAll(async () => {
  await Promise.all([spicedb?.close(), ...(apps ?? []).map((app) => app.stop())]);
  await stack?.stop();
});

test('the first read after an apply follows it, on both check services and past their caches', async () => {
  for (let round = 0; round < 2; round++) {
    expect([...(await answers()), ...(await answers())]).toEqual([false, false, false, false]);
    expect(await answers('extra')).toEqual(['INVALID_ARGUMENT', 'INVALID_ARGUMENT']);
    await schema('/apply', { text: adding(COACHES_VIEW_REVIEW, 'course', 'permission extra = view') });
    expect([...(await answers()), ...(await answers('extra'))]).toEqual([true, true, true, true]);
    await schema('/reset');
  }
  expect(await answers()).toEqual([false, false]);
});

test('data that only SpiceDB holds is not stranded either, and the way out works', async () => {
  const text = adding(BUNDLED, 'course', 'relation visitor: user');
  const { version } = await schema('/apply', { text, acceptWarnings: true });
  await spicedb.write([{ tuple: `course:${tenant.id}/c#visitor@user:${tenant.id}/coach`, present: true }]);

  expect((await schema('/reset')).error).toEqual({
    code: 'FAILED_PRECONDITION',
    message: expect.stringMatching(/visitor.*would be stranded.*`hallpass verify --repair`/),
  });
  expect(await schema('')).toMatchObject({ version, origin: 'applied' });
  expect(await answers()).toEqual([false, false]);

  await apps[0]!.cli(['verify', '--repair']);
  expect((await schema('/reset')).version).toBe(version + 1);
});

test('an extension serves on every instance, and a command and a schema that drops its relation never both succeed', async () => {
  const visitors = 'definition course {\nrelation visitor: user\npermission view = is_bundled_view + visitor\n}';
  const visitor = { resource: 'course:c', relation: 'visitor', to: 'user:coach' };
  for (const headStart of [0, 50, 150, 400]) {
    await schema('/apply', { extension: visitors });
    const [dropped, added] = await Promise.all([
      schema('/reset'),
      sleep(headStart).then(() => tenant.outcome(undefined, cmd('AddRelation', visitor))),
    ]);
    expect(added).toBe(dropped.error ? 'OK' : 'INVALID_ARGUMENT');
    if (!dropped.error) {
      await schema('/apply', { extension: visitors });
      await tenant.given(cmd('AddRelation', visitor));
    }
    expect(await answers()).toEqual([true, true]);
    expect((await schema('/reset')).error.message).toMatch(/course#visitor, which still has 1 relationship/);
    await tenant.given(cmd('RemoveRelation', visitor));
    expect(await answers()).toEqual([false, false]);
  }
  expect((await schema('/reset')).error).toBeUndefined();
});

test('an apply that dies between SpiceDB and Postgres allows nothing, and the survivors undo it', async () => {
  const { version } = await schema('');
  const database = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await database.connect();
  try {
    // An apply moves the generation last, so holding that row stops it just after it has written to SpiceDB.
    await database.query('BEGIN; SELECT FROM generation FOR UPDATE');
    const applying = schema('/apply', { text: COACHES_VIEW_REVIEW }).catch(() => 'lost');
    await eventually(async () => expect(await spicedb.readSchema()).toContain('is_former_view'));
    expect(await answers()).toEqual(['UNAVAILABLE', 'UNAVAILABLE']);
    // No batch commits meanwhile, so none is judged by the uncommitted schema or gets a revision that has it.
    const late = [undefined, 'user:admin'].map((actor) => tenant.outcome(actor, cmd('RegisterUser', { user: 'late' })));
    expect(await Promise.all(late)).toEqual(['UNAVAILABLE', 'UNAVAILABLE']);
    await apps[0]!.kill();
    expect(await applying).toBe('lost');
  } finally {
    await database.end();
  }

  const seen: unknown[] = [];
  await eventually(async () => {
    seen.push(...(await answers()));
    expect(seen.slice(-2)).toEqual([false, false]);
  });
  expect(seen).not.toContain(true);
  expect(await spicedb.readSchema()).not.toContain('is_former_view');
  expect((await post(apps[1]!, '/v1/schema', {})).body.version).toBe(version);
});
