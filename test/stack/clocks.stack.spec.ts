import { startStack } from '../../tools/stack/index.mjs';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';

const DAY_MS = 86_400_000;

/** Node options for a process whose clock is wrong. */
function clockOffBy(ms: number): string {
  const code = `const Real = Date;
    globalThis.Date = new Proxy(Real, {
      construct: (_, given) => (given.length > 0 ? new Real(...given) : new Real(Real.now() + ${ms})),
      get: (_, name) => (name === 'now' ? () => Real.now() + ${ms} : Real[name]),
    });`;
  return `--import=data:text/javascript;base64,${Buffer.from(code).toString('base64')}`;
}

let stack;
beforeAll(async () => (stack = await startStack({ servers: ['spicedb'] })));
afterAll(() => stack?.stop());

test.each([
  ['behind', -DAY_MS],
  ['ahead', DAY_MS],
])('a process whose clock is a day %s records a revocation at its true time', async (_, offset) => {
  const server = await launch({ env: { ...stack.env, NODE_OPTIONS: clockOffBy(offset) } });
  try {
    const tenant = await TestTenant.create(server);
    const role = { course: 'algebra', role: 'owner', to: 'user:ada' };
    await tenant.given(register('ada'), cmd('CreateCourse', { course: 'algebra' }), cmd('AssignCourseRole', role));
    const granted = new Date().toISOString();
    const question = { subject: 'user:ada', permission: 'edit', resource: 'course:algebra' };
    const allowedAt = async (at: string) => (await tenant.call('/v1/history/check', { ...question, at })).allowed;
    expect(await allowedAt(granted)).toBe(true);

    await tenant.given(cmd('UnassignCourseRole', role));
    expect([await allowedAt(granted), await allowedAt(new Date().toISOString())]).toEqual([true, false]);
  } finally {
    await server.stop();
  }
});
