import { eventually } from '../support/eventually.js';
import { launch, type RunningServer } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { testSchemaHistory } from './schema-history.js';
import { testAuditScope } from './scope.js';

let source: RunningServer, target: RunningServer;

beforeAll(async () => ([source, target] = await Promise.all([launch(), launch()])));
afterAll(() => Promise.all([source.stop(), target.stop()]));

describe('the scope audit', () => testAuditScope(() => source));

test("a key's change leaves the cached answers alone", async () => {
  const tenant = await TestTenant.create(source);
  const misses = async () => {
    await tenant.allowed('user:admin', 'administer', tenant.ref);
    const response = await fetch(`${source.url}/metrics`, { headers: { authorization: `Bearer ${source.key}` } });
    return (await response.text()).split('\n').filter((line) => /^hallpass_decisions_total.*spicedb/.test(line));
  };
  const before = await misses();
  expect(before).not.toEqual([]);
  await tenant.call('/v1/keys/create', { scopes: ['check'] });
  await eventually(async () =>
    expect((await tenant.call('/v1/status', { tenant: '_platform' })).tenants[0].state).toBe('current'),
  );
  expect(await misses()).toEqual(before);
});

test('an auditor finds an erasure with its key and its time, and no past that names the user', async () => {
  const tenant = await TestTenant.create(source);
  const keyOf = (scope: string) => tenant.call('/v1/keys/create', { scopes: [scope] });
  const [office, { secret }] = [await keyOf('sync'), await keyOf('audit')];
  const role = cmd('AssignCourseRole', { course: 'c', role: 'owner', to: 'user:leaver' });
  await tenant.given(register('leaver'), cmd('CreateCourse', { course: 'c' }), role);
  const at = String((await tenant.call('/v1/events')).head);
  const began = new Date().toISOString();
  await tenant.withKey(office.secret).given(cmd('EraseUser', { user: 'leaver' }));

  const words = ['events', '-t', tenant.id, '--type', 'UserErased', '--key', office.key.id, '--since', began, '--json'];
  const auditor = tenant.withKey(secret);
  await eventually(async () => expect(JSON.stringify(await auditor.call('/v1/events'))).not.toContain('leaver'));
  const erasure = JSON.parse((await source.cli(words, { env: { HALLPASS_API_KEY: secret } })).stdout);
  expect(erasure).toMatchObject({ keyId: office.key.id, data: { user: expect.stringMatching(/^erased-/) } });
  const allowedThen = async (user: string) => {
    const question = { subject: `user:${user}`, permission: 'edit', resource: 'course:c', at, schemaThen: true };
    return (await auditor.call('/v1/history/explain', question)).allowed;
  };
  expect([await allowedThen('leaver'), await allowedThen(erasure.data.user)]).toEqual([false, true]);
});

describe('the history of the schema', () => testSchemaHistory(() => ({ source, target })));
