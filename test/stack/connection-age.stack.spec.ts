import dns from 'node:dns';
import { jest } from '@jest/globals';
import { connectivityState, credentials, makeGenericClientConstructor, Metadata } from '@grpc/grpc-js';
import { HallpassClient } from 'hallpass/client';
import { loadServices, PACKAGE } from '#libs/infra/contract';
import { startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { register, TestTenant } from '../support/tenant.js';
import { metric } from './support/metrics.js';

let stack, env, first;
let tenant: TestTenant;

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  env = { ...stack.env, HALLPASS_API_KEY: 'the-key-of-this-test-run', HALLPASS_GRPC_CONNECTION_SECONDS: '1' };
  first = await launch({ env });
  tenant = await TestTenant.create(first);
});
afterAll(async () => {
  await first?.kill();
  await stack?.stop();
});

test("a check service that joins its name later gets a running client's calls, and none fails", async () => {
  const port = first.grpcAddress.split(':')[1];
  const second = await launch({
    args: ['--role', 'check'],
    env: { ...env, HALLPASS_HOST: '127.0.0.2', HALLPASS_GRPC_PORT: port },
  });
  const addresses = [{ address: '127.0.0.1', family: 4 }];
  const lookup = jest.spyOn(dns.promises, 'lookup').mockImplementation((async () => [...addresses]) as never);
  const client = new HallpassClient({ address: `localhost:${port}`, apiKey: first.key, tenant: tenant.id, retries: 0 });
  const ask = () => client.can({ subject: 'user:admin', permission: 'administer', resource: tenant.ref });
  try {
    const answers = new Set([await ask()]);
    addresses.push({ address: '127.0.0.2', family: 4 });
    await eventually(async () => {
      for (let n = 0; n < 20; n++) answers.add(await ask().catch((error) => error));
      expect(await metric(second, 'hallpass_request_seconds_count{method="CheckService.Check"}')).toBeGreaterThan(50);
    }, 20_000);
    expect([...answers]).toEqual([true]);
  } finally {
    lookup.mockRestore();
    client.close();
    await second.kill();
  }
});

test('a stream goes on after its connection has been retired', async () => {
  const Events = makeGenericClientConstructor(loadServices()[`${PACKAGE}.EventService`] as never, 'EventService');
  const client = new Events(first.grpcAddress, credentials.createInsecure());
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${first.key}`);
  const heard: unknown[] = [];
  const stream = client.FollowEvents({ tenant: tenant.id }, metadata);
  stream.on('data', (message) => heard.push(message)).on('error', (error) => heard.push(error));
  try {
    await eventually(() => expect(heard).not.toEqual([]));
    await eventually(
      () => expect(client.getChannel().getConnectivityState(false)).toBe(connectivityState.IDLE),
      10_000,
    );
    await tenant.given(register('latecomer'));
    await eventually(() => expect(JSON.stringify(heard)).toContain('latecomer'));
  } finally {
    stream.cancel();
    client.close();
  }
});
