import { cli } from '../support/server.mjs';
import { cmd, register, sharedServer, TestTenant } from '../support/tenant.js';

const server = sharedServer();
const run = (words: string, { key = server.key, url = server.url, input = '' } = {}) =>
  cli(words.split(' '), { env: { HALLPASS_URL: url, HALLPASS_API_KEY: key }, input });
let t: TestTenant;

beforeAll(async () => (t = await TestTenant.create()));
afterAll(() => t.delete());

describe('a tenant that does not exist', () => {
  test.each([
    ['check user:ada view course:x --json', 1, '{"allowed":false,"warnings":[]}\n'],
    ['check user:ada view course:x --at 0', 1, 'denied\n'],
    ['lookup subjects course:x view', 0, ''],
    ['lookup permissions user:ada course:x --json', 0, '{"permissions":[]}\n'],
    ['grants --subject user:ada', 0, 'No grants.\n'],
    ['suspend user:ada owner course:x', 2, ''],
    ['keys list --json', 0, '{"keys":[]}\n'],
    ['dlq list', 0, 'No dead letters.\n'],
  ])('is named by `%s`, whose exit code and output stay', async (words, code, stdout) => {
    expect(await run(`${words} -t ${t.id}x`)).toEqual({
      code,
      stdout,
      stderr: expect.stringMatching(new RegExp(`warning: tenant "${t.id}x" does not exist.*valid: ${t.id}`)),
    });
  });

  test('is named to a check key too, which learns of no other tenant, and a plain denial has no warning', async () => {
    const gone = await TestTenant.create();
    const { secret: key } = await gone.call('/v1/keys/create', { scopes: ['check'] });
    const check = () => run(`check user:ada view course:x -t ${gone.id}`, { key, url: server.checkUrl ?? server.url });
    expect(await check()).toEqual({ code: 1, stdout: 'denied\n', stderr: '' });
    await gone.delete();
    expect(await check()).toEqual({
      code: 1,
      stdout: 'denied\n',
      stderr: `warning: tenant "${gone.id}" does not exist\n`,
    });
  });
});

test('an id that repeats its type is made, with a warning', async () => {
  const commands = [
    ...register('user:zed', 'auth0:42', 'zed'),
    cmd('CreateCourse', { course: 'course:x' }),
    cmd('AssignCourseRole', { course: 'course:x', role: 'owner', to: 'user:user:zed' }),
  ];
  const { code, stdout, stderr } = await run(`apply - -t ${t.id} --json`, { input: JSON.stringify(commands) });
  expect([code, JSON.parse(stdout).visible]).toEqual([0, true]);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/^warning: this makes "user:user:zed"/),
    expect.stringMatching(/^warning: this makes "course:course:x"/),
  ]);
  expect(await t.allowed('user:user:zed', 'edit', 'course:course:x')).toBe(true);

  const planned = await run(`import examples/roster -t ${t.id}-new --admin user:it --dry-run`);
  expect(planned).toMatchObject({ code: 0, stderr: expect.stringContaining('this makes "user:user:it"') });
});
