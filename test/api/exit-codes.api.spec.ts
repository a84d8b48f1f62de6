import { startCli } from '../support/server.mjs';
import { sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

test('a denial exits 1 even if nobody reads the answer', async () => {
  const { url, key } = sharedServer();
  const { child, done } = startCli(['check', 'user:stranger', 'administer', tenant.ref, '-t', tenant.id], {
    env: { HALLPASS_URL: url, HALLPASS_API_KEY: key },
  });
  child.stdout.destroy();
  expect(await done).toMatchObject({ code: 1, stderr: '' });
});
