import { launch } from '../support/server.mjs';
import { TestTenant } from '../support/tenant.js';
import { decided } from './watchlist.js';

let server;
afterAll(() => server.stop());

const hallpass = (line: string) => server.cli(line.split(' '));

async function sourceOfAnswer(user: string) {
  const demo = new TestTenant('demo', server);
  await demo.allowed(`user:${user}`, 'view', 'course:algebra');
  return Object.entries(await decided(demo)).flatMap(([from, count]) => (count > 0 ? [from] : []));
}

test('the index is built on request, outlives a restart, and can be rebuilt and turned off', async () => {
  server = await launch({ args: ['--demo'] });
  expect(await hallpass('index wait -t demo')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Nothing has been asked'),
  });
  await sourceOfAnswer('ada');
  expect((await hallpass('index status')).stdout).toMatch(/^demo +course#view +noted /m);
  expect((await hallpass('index wait -t demo')).stdout).toMatch(/^demo: \d+ permissions? covered by [1-9]\d* lookups/);
  expect((await hallpass('index status -t nowhere')).stderr).toContain('"nowhere"');

  await server.stop();
  server = await server.restart();
  expect(await sourceOfAnswer('ada')).toEqual(['list']);
  expect((await hallpass('index rebuild -t demo')).code).toBe(0);
  const { tenants } = JSON.parse((await hallpass('index wait --json')).stdout);
  expect(tenants).toMatchObject([{ tenant: 'demo', permissions: [{ permission: 'view', state: 'current', due: 0 }] }]);

  await server.stop();
  server = await server.restart({ HALLPASS_INDEX: 'off' });
  expect(await sourceOfAnswer('ada')).toEqual(['spicedb']);
  expect((await hallpass('index status')).stdout).toContain('turned off');
});
