import { launch } from '../support/server.mjs';
import { TestTenant } from '../support/tenant.js';

let server: Awaited<ReturnType<typeof launch>>;
beforeAll(async () => {
  server = await launch({ env: { HALLPASS_PUBLIC_URL: 'https://authz.uni.example/', HALLPASS_MAX_IN_FLIGHT: '1' } });
});
afterAll(() => server.stop());

test('behind a proxy, discovery gives the public URL', async () => {
  const found = await fetch(`${server.url}/.well-known/authzen-configuration/tenants/uni`);
  expect(await found.json()).toMatchObject({
    policy_decision_point: 'https://authz.uni.example/tenants/uni',
    access_evaluation_endpoint: 'https://authz.uni.example/tenants/uni/access/v1/evaluation',
  });
});

test('evaluations past the limit of calls in flight are shed', async () => {
  const { id } = await TestTenant.create(server);
  const evaluate = async (_: unknown, index: number) => {
    const response = await fetch(`${server.url}/tenants/${id}/access/v1/evaluation`, {
      method: 'POST',
      headers: { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' },
      body: JSON.stringify({
        subject: { type: 'user', id: `u${index}` },
        action: { name: 'view' },
        resource: { type: 'course', id: 'c' },
      }),
    });
    return `${response.status} ${await response.text()}`;
  };
  expect([...new Set(await Promise.all(Array.from({ length: 30 }, evaluate)))].sort()).toEqual([
    '200 {"decision":false}',
    expect.stringMatching(/^429 the server is answering 1 calls already/),
  ]);
});
