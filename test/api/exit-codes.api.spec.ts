import { startCli } from '../support/server.mjs';
import { sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

function unread(...words: string[]) {
  const { url, key } = sharedServer();
  const { child, done } = startCli([...words, '-t', tenant.id], { env: { HALLPASS_URL: url, HALLPASS_API_KEY: key } });
  child.stdout.destroy();
  return done;
}

test('a denial exits 1 even if nobody reads the answer', async () => {
  expect(await unread('check', 'user:stranger', 'administer', tenant.ref)).toMatchObject({ code: 1, stderr: '' });
});

test('following events ends when nobody reads them', async () => {
  expect(await unread('events', '--follow', '--after', '0')).toMatchObject({ code: 0, stderr: '' });
});
