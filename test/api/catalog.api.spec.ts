import { cmd, post, register, sharedServer, TestTenant } from '../support/tenant.js';

let tenant: TestTenant;
let other: TestTenant;
let bound: TestTenant;

beforeAll(async () => {
  [tenant, other] = [await TestTenant.create(), await TestTenant.create()];
  await tenant.given(
    register('ada', 'Adam', 'a%_', 'a😀', 'ben', 'é'),
    ['algebra', 'art', 'gone'].map((course) => cmd('CreateCourse', { course })),
    cmd('CreateGroup', { group: 'alumni' }),
    cmd('CreateUnit', { unit: 'annex' }),
    cmd('DeleteUnit', { unit: 'annex' }),
  );
  await other.given(register('alien'));
  bound = tenant.withKey((await tenant.call('/v1/keys/create', { scopes: ['check'] })).secret);
});
afterAll(() => Promise.all([tenant.delete(), other.delete()]));

const find = (request: object) => bound.send('/v1/catalog/references', request);
const tenants = async (prefix: string) => (await post(sharedServer(), '/v1/catalog/tenants', { prefix })).body;

test.each([
  [{ types: ['user'], prefix: 'a' }, ['user:a%_', 'user:ada', 'user:admin', 'user:a😀']],
  [{ types: ['user'], prefix: 'a%' }, ['user:a%_']],
  [{ types: ['user'], prefix: 'e\u0301' }, ['user:é']],
  [{ types: ['person', 'user', 'user'], prefix: 'ben' }, ['person:ben', 'user:ben']],
  [{ prefix: 'al' }, ['course:algebra', 'group:alumni']],
  [{ types: ['unit'] }, []],
])('FindReferences %j gives what the tenant has now', async (request, references) => {
  expect(await find(request)).toEqual({ references, truncated: false });
});

test('FindReferences says when the limit cuts it short', async () => {
  const references = ['course:algebra', 'course:art'];
  expect(await find({ types: ['course'], limit: 2 })).toEqual({ references, truncated: true });
  expect(await find({ types: ['course'], prefix: 'a', limit: 2 })).toEqual({ references, truncated: false });
});

test.each([
  [{ types: ['corse'] }, 'course'],
  [{ prefix: 'a\0' }, 'control characters'],
  [{ limit: -1 }, 'negative'],
])('FindReferences refuses %j', async (request, cause) => {
  expect((await find(request)).error).toEqual({ code: 'INVALID_ARGUMENT', message: expect.stringContaining(cause) });
});

test('a bound key finds neither other tenants nor system admins', async () => {
  expect((await find({ tenant: other.id })).error.code).toBe('PERMISSION_DENIED');
  expect((await post(bound.target, '/v1/catalog/tenants', {})).status).toBe(403);
  expect((await find({ types: ['system_admin', 'platform', 'tenant'] })).references).toEqual([tenant.ref]);
});

test("FindTenants leaves out deleted tenants and the platform's log", async () => {
  const brief = await TestTenant.create();
  expect(await tenants(brief.id.slice(0, -1))).toEqual({ tenants: [brief.id], truncated: false });
  await brief.delete();
  expect((await tenants(brief.id)).tenants).toEqual([]);
  expect((await tenants('_')).tenants).toEqual([]);
});

test('GetCaller tells a key of any scope what it is', async () => {
  const { key, secret } = await tenant.call('/v1/keys/create', { scopes: ['sync'] });
  expect(await tenant.withKey(secret).call('/v1/keys/caller')).toEqual({
    keyId: key.id,
    scopes: ['sync'],
    tenant: tenant.id,
  });
  expect(await tenant.call('/v1/keys/caller')).toEqual({ keyId: 'platform', scopes: ['admin'], tenant: '' });
});
