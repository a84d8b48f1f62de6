import { encodeToken } from '#libs/store/event-log';
import { cmd, register, tenantPerTest, TestTenant } from '../support/tenant.js';

let t: TestTenant;
tenantPerTest(async (tenant) => {
  t = tenant;
  await t.given(register('ada'), cmd('CreateCourse', { course: 'x' }));
});

const owner = { course: 'x', role: 'owner', to: 'user:ada' };
const [grant, revoke] = [cmd('AssignCourseRole', owner), cmd('UnassignCourseRole', owner)];
const mayEdit = async (options: object = {}) =>
  (await t.call('/v1/check', { subject: 'user:ada', permission: 'edit', resource: 'course:x', ...options })).allowed;

test('the very next read reflects a grant and a revocation, however warm the cache', async () => {
  for (let round = 0; round < 5; round++) {
    await t.given(grant);
    expect([await mayEdit(), await mayEdit(), await t.resources('user:ada', 'edit', 'course')]).toEqual([
      true,
      true,
      ['course:x'],
    ]);
    await t.given(revoke);
    expect([await mayEdit(), await mayEdit(), await t.resources('user:ada', 'edit', 'course')]).toEqual([
      false,
      false,
      [],
    ]);
  }
});

test('dismissing a system admin reaches every tenant at once', async () => {
  const admin = { systemAdmin: t.id };
  const administers = () => t.allowed(`system_admin:${t.id}`, 'administer', t.ref);
  expect(await administers()).toBe(false);
  await t.given(cmd('AppointSystemAdmin', admin));
  expect(await administers()).toBe(true);
  await t.given(cmd('DismissSystemAdmin', admin));
  expect(await administers()).toBe(false);
  expect(await t.outcome(`system_admin:${t.id}`, register('eve'))).toBe('PERMISSION_DENIED');
});

test('atLeast makes even a fast read reflect that write', async () => {
  expect(await mayEdit({ consistency: 'fast' })).toBe(false);
  const { token } = await t.given(grant);
  expect(await mayEdit({ consistency: 'fast', atLeast: token })).toBe(true);
});

test('atLeast waits for a write that is still to come, and is UNAVAILABLE if it never does', async () => {
  const { token } = await t.given(register('ben'));
  const position = Number(Buffer.from(token, 'base64url').toString().split(':')[2]);
  const ahead = (by: number) => ({ atLeast: encodeToken({ tenant: t.id, position: position + by }) });
  const [soon, never] = [mayEdit(ahead(1)), mayEdit(ahead(1000)).catch((error) => error.message)];
  await t.given(grant);
  expect(await soon).toBe(true);
  expect(await never).toContain('UNAVAILABLE');
});

test('no read sees the middle of a batch that takes several SpiceDB writes', async () => {
  const before = await t.subjects('course:x', 'edit');
  const crowd = register(...Array.from({ length: 900 }, (_, n) => `u${n}`));
  let writing = true;
  const seen = new Set();
  const watch = async () => {
    do seen.add(JSON.stringify(await t.subjects('course:x', 'edit')));
    while (writing);
  };
  const watching = Promise.all([watch(), watch()]);
  await t.call('/v1/commands', { commands: [grant, ...crowd, revoke] });
  await t.given(register('last'));
  writing = false;
  await watching;
  expect([...seen]).toEqual([JSON.stringify(before)]);
});

describe('an idempotency key', () => {
  const send = (idempotencyKey: string, commands: object[], actor?: string) =>
    t.send('/v1/commands', { idempotencyKey, commands, actor });

  test('returns its first answer without acting again, whatever the order of the fields', async () => {
    const first = await send('k', [grant]);
    await t.given(revoke);
    expect(await send('k', [{ to: 'user:ada', role: 'owner', course: 'x', type: 'AssignCourseRole' }])).toEqual(first);
    expect(await mayEdit()).toBe(false);
  });

  test('is refused with other commands or another actor', async () => {
    await send('k', register('ben'));
    expect((await send('k', register('cleo'))).error.code).toBe('FAILED_PRECONDITION');
    expect((await send('k', register('ben'), 'user:admin')).error.code).toBe('FAILED_PRECONDITION');
  });

  test('is not used up by a failure', async () => {
    expect((await send('k', [cmd('DeleteTeam', { team: 'none' })])).error.code).toBe('NOT_FOUND');
    expect((await send('k', [grant])).events).toBe(1);
  });

  test('acts once when sent several times at once', async () => {
    const answers = await Promise.all([1, 2, 3].map(() => send('k', [cmd('CreateTeam', { team: 'a' })])));
    expect(answers).toEqual(Array(3).fill({ token: answers[0].token, visible: true, events: 1 }));
  });
});
