import { eventually } from '../support/eventually.js';
import { cmd, post, register, tenantPerTest, TestTenant } from '../support/tenant.js';

let t: TestTenant;
tenantPerTest((tenant) => (t = tenant));

async function keyed(scopes: string[], tenant?: string) {
  const { key, secret } = await t.call('/v1/keys/create', { tenant, name: 'test', scopes });
  return Object.assign(t.withKey(secret), { keyId: key.id });
}

const codeOf = async (answer: Promise<any>) => (await answer).error?.code ?? 'OK';
const ask = (as: TestTenant, change: object = {}) =>
  codeOf(as.send('/v1/check', { subject: 'user:admin', permission: 'administer', resource: t.ref, ...change }));

test.each([
  ['check', ['OK', 'PERMISSION_DENIED', 'PERMISSION_DENIED', 'PERMISSION_DENIED']],
  ['command', ['PERMISSION_DENIED', 'OK', 'PERMISSION_DENIED', 'PERMISSION_DENIED']],
  ['sync', ['PERMISSION_DENIED', 'PERMISSION_DENIED', 'OK', 'PERMISSION_DENIED']],
  ['audit', ['OK', 'PERMISSION_DENIED', 'PERMISSION_DENIED', 'PERMISSION_DENIED']],
  ['admin', ['OK', 'OK', 'OK', 'OK']],
])('the scope %s: a check, a command with an actor, one without, listing keys', async (scope, expected) => {
  const as = await keyed([scope]);
  expect([
    await ask(as),
    await as.outcome('user:admin', register('ada')),
    await as.outcome(undefined, register('ben')),
    await codeOf(as.send('/v1/keys/list')),
  ]).toEqual(expected);
});

test('changing the platform needs an unbound admin key', async () => {
  for (const as of [await keyed(['command', 'sync']), await keyed(['admin'], t.id)]) {
    for (const command of [
      cmd('DeleteTenant'),
      cmd('CreateTenant', { admin: 'x' }),
      cmd('AppointSystemAdmin', { systemAdmin: 'x' }),
    ]) {
      expect(await as.outcome(undefined, command)).toBe('PERMISSION_DENIED');
      expect(await as.outcome('system_admin:root', command)).toBe('PERMISSION_DENIED');
    }
  }
});

test('a bound key reaches neither another tenant, nor the platform, nor system admins', async () => {
  const bound = await keyed(['admin'], t.id);
  const other = await TestTenant.create();
  const { token } = await other.given(register('ada'));
  expect(await ask(bound)).toBe('OK');
  expect(await ask(bound, { tenant: other.id })).toBe('PERMISSION_DENIED');
  expect(await ask(bound, { atLeast: token })).toBe('PERMISSION_DENIED');
  expect(await ask(bound, { subject: 'system_admin:root' })).toBe('PERMISSION_DENIED');
  expect(await ask(bound, { tenant: undefined, permission: 'create_tenant', resource: 'platform:main' })).toBe(
    'PERMISSION_DENIED',
  );
  expect(await other.withKey(bound.target.key).outcome(undefined, register('eve'))).toBe('PERMISSION_DENIED');
  expect(await bound.outcome('system_admin:root', register('eve'))).toBe('PERMISSION_DENIED');
  expect(await bound.subjects(t.ref, 'administer')).toEqual(['user:admin']);
  expect(await t.subjects(t.ref, 'administer')).toEqual(expect.arrayContaining(['system_admin:root', 'user:admin']));
  await other.delete();
});

test("a bound admin key manages only its own tenant's keys", async () => {
  const [bound, wide] = [await keyed(['admin'], t.id), await keyed(['check'])];
  const made = await bound.call('/v1/keys/create', { tenant: undefined, scopes: ['admin'] });
  expect(made.key.tenant).toBe(t.id);
  const { keys } = await bound.call('/v1/keys/list', { tenant: undefined });
  expect(keys.map(({ id }) => id).sort()).toEqual([bound.keyId, made.key.id].sort());
  expect(await codeOf(bound.send('/v1/keys/revoke', { tenant: undefined, id: wide.keyId }))).toBe('NOT_FOUND');
});

test('a revoked key stops working everywhere', async () => {
  const as = await keyed(['check', 'sync']);
  expect(await ask(as)).toBe('OK');
  await t.call('/v1/keys/revoke', { tenant: undefined, id: as.keyId });
  expect(await as.outcome(undefined, register('ada'))).toBe('UNAUTHENTICATED');
  await eventually(async () => expect(await ask(as)).toBe('UNAUTHENTICATED'));
});

test('only health and the OpenAPI document are open without a key', async () => {
  const statusOf = async (path: string) => (await fetch(t.target.url + path)).status;
  expect(await Promise.all(['/healthz', '/readyz', '/openapi.json', '/metrics'].map(statusOf))).toEqual([
    200, 200, 200, 401,
  ]);
  const { paths } = (await (await fetch(`${t.target.url}/openapi.json`)).json()) as any;
  const routes = Object.keys(paths).filter((path) => path.startsWith('/v1/'));
  expect(routes).toEqual(expect.arrayContaining(['/v1/check', '/v1/commands', '/v1/keys/create']));
  for (const path of routes)
    expect([path, (await post({ ...t.target, key: 'wrong' }, path, {})).status]).toEqual([path, 401]);
});
