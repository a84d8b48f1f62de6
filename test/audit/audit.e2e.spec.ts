import { eventually } from '../support/eventually.js';
import { launch, type RunningServer } from '../support/server.mjs';
import { TestTenant } from '../support/tenant.js';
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

describe('the history of the schema', () => testSchemaHistory(() => ({ source, target })));
