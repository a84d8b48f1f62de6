import { PostgresDatabase } from '#libs/infra/database';
import { startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';

let stack, pooler;

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  pooler = await stack.addPgBouncer();
});
afterAll(() => stack?.stop());

async function using<T>(url: string, work: (database: PostgresDatabase) => Promise<T>): Promise<T> {
  const database = new PostgresDatabase(url);
  return work(database).finally(() => database.close());
}

test('Hallpass starts behind the pooler, grants and revokes, and outlives its restart', async () => {
  const server = await launch({ env: { ...stack.env, HALLPASS_DATABASE_URL: pooler.url } });
  try {
    const tenant = await TestTenant.create(server);
    const role = { course: 'algebra', role: 'owner', to: 'user:ada' };
    await tenant.given(register('ada'), cmd('CreateCourse', { course: 'algebra' }), cmd('AssignCourseRole', role));
    expect(await tenant.allowed('user:ada', 'edit', 'course:algebra')).toBe(true);
    await pooler.restart();
    await eventually(() => tenant.as('user:admin', cmd('DeactivateUser', { user: 'ada' })));
    expect(await tenant.allowed('user:ada', 'edit', 'course:algebra')).toBe(false);
    expect(await server.cli(['verify'])).toMatchObject({ code: 0 });
  } finally {
    await server.stop();
  }
});

test('the timeouts hold with and without the pooler, unless the URL gives its own', async () => {
  const timeouts = (url: string) =>
    using(url, (database) =>
      database.query(`SELECT current_setting('statement_timeout') AS statement, current_setting('lock_timeout') AS lock,
        current_setting('idle_in_transaction_session_timeout') AS idle`),
    );
  const usual = { statement: '1min', lock: '20s', idle: '15s' };
  const direct = stack.env.HALLPASS_DATABASE_URL;
  expect(await timeouts(pooler.url)).toEqual([usual]);
  expect(await timeouts(direct)).toEqual([usual]);
  expect(await timeouts(`${direct}?statement_timeout=7000`)).toEqual([{ ...usual, statement: '7s' }]);
});

test('notifications pass through the pooler', () =>
  using(pooler.url, async (database) => {
    const heard: string[] = [];
    await database.listen('news', (payload) => heard.push(payload));
    await database.query("SELECT pg_notify('news', 'hello')");
    await eventually(() => expect(heard).toEqual(['hello']));
  }));

test.each([
  ['a wrong password', (url: string) => url.replace(/:\w[^:@]*@/, ':wrong@'), /authentication failed/],
  ['an unknown database', (url: string) => `${url}_other`, /no such database|authentication failed/],
  ['a parameter that it does not pass on', (url: string) => `${url}?statement_timeout=1`, /statement_timeout/],
])("the pooler's refusal of %s is named, and not waited out", async (_, change, cause) => {
  await expect(using(change(pooler.url), (database) => database.query('SELECT 1'))).rejects.toMatchObject({
    code: 'FAILED_PRECONDITION',
    message: expect.stringMatching(cause),
  });
});
