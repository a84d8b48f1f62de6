import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { launch } from '../support/server.mjs';
import { TestTenant } from '../support/tenant.js';

test("with a collector set, a check is a span in its caller's trace, and names no user", async () => {
  const spans = [];
  const collector = createServer(async (request, response) => {
    const body: any = await json(request);
    if (request.url === '/v1/traces') spans.push(...body.resourceSpans[0].scopeSpans[0].spans);
    response.end('{}');
  }).listen(0, '127.0.0.1');
  await once(collector, 'listening');
  const endpoint = `http://127.0.0.1:${(collector.address() as AddressInfo).port}`;
  const server = await launch({ env: { HALLPASS_OTLP_ENDPOINT: endpoint } });
  const [traceId, parentSpanId] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
  try {
    const tenant = await TestTenant.create(server);
    await fetch(`${server.url}/v1/check`, {
      method: 'POST',
      headers: { authorization: `Bearer ${server.key}`, traceparent: `00-${traceId}-${parentSpanId}-01` },
      body: JSON.stringify({
        tenant: tenant.id,
        subject: 'user:lovelace',
        permission: 'administer',
        resource: tenant.ref,
      }),
    });
  } finally {
    await server.stop();
    collector.close();
  }

  const check = spans.find(({ name }) => name === 'CheckService.Check');
  expect(check).toMatchObject({ traceId, parentSpanId });
  expect(spans.filter((span) => span.parentSpanId === check.spanId).map(({ name }) => name)).toContainEqual(
    expect.stringMatching(/^spicedb check/),
  );
  expect(spans.map(({ name }) => name)).toEqual(expect.arrayContaining(['CommandService.Execute', 'project']));
  expect(JSON.stringify(spans)).not.toContain('lovelace');
});
