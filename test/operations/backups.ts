import { cmd, register, type Target, TestTenant } from '../support/tenant.js';

const USERS = ['rosa', 'ada', 'ben', 'olga', '名 "01"'].map((user) => `user:${user}`);
const SUBJECTS = [...USERS, 'guest:*', 'system_admin:root', 'system_admin:ops'];
const RESOURCES = ['tenant:demo', 'course:algebra', 'module:calculus'];

export const RETRIED = { idempotencyKey: 'enrol-1', commands: register('名 "01"') };

/** Gives a server with the demo a revocation, a receipt, a deleted tenant, other system admins and two keys. */
export async function useDemo(server: Target): Promise<{ receipt: any; liveKey: string; revokedKey: string }> {
  const demo = new TestTenant('demo', server);
  const receipt = await demo.call('/v1/commands', RETRIED);
  await demo.as('user:rosa', cmd('DeactivateUser', { user: 'ben' }));
  await demo.given(
    ['AppointSystemAdmin', 'DismissSystemAdmin'].map((type, n) => cmd(type, { systemAdmin: ['ops', 'root'][n] })),
  );
  const closed = new TestTenant('closed', server);
  await closed.given(cmd('CreateTenant', { admin: 'admin' }));
  await closed.delete();
  const [live, revoked] = [
    await demo.call('/v1/keys/create', { scopes: ['check'] }),
    await demo.call('/v1/keys/create', { scopes: ['check'] }),
  ];
  await demo.call('/v1/keys/revoke', { id: revoked.key.id });
  return { receipt, liveKey: live.secret, revokedKey: revoked.secret };
}

/** Everything that some people may do in the demo, and its audit trail. */
export async function answersOf(server: Target): Promise<object> {
  const demo = new TestTenant('demo', server);
  const answers: Record<string, unknown> = { events: (await demo.call('/v1/events', { pageSize: 1000 })).events };
  for (const subject of SUBJECTS) {
    for (const resource of RESOURCES) answers[`${subject} ${resource}`] = await demo.permissions(subject, resource);
  }
  answers.viewers = await demo.subjects('course:algebra', 'view');
  return answers;
}

/** What must hold of a restored `useDemo` besides its answers. */
export async function expectTokensReceiptsAndKeys(
  server: Target,
  used: Awaited<ReturnType<typeof useDemo>>,
): Promise<void> {
  const demo = new TestTenant('demo', server);
  const check = { subject: 'user:ada', permission: 'view', resource: 'course:algebra', atLeast: used.receipt.token };
  expect(await demo.withKey(used.liveKey).call('/v1/check', check)).toMatchObject({ allowed: true });
  expect((await demo.withKey(used.revokedKey).send('/v1/check', check)).error.code).toBe('UNAUTHENTICATED');
  expect(await demo.call('/v1/commands', RETRIED)).toEqual(used.receipt);
  expect(await new TestTenant('closed', server).outcome(undefined, cmd('CreateTenant', { admin: 'a' }))).toBe(
    'ALREADY_EXISTS',
  );
}
