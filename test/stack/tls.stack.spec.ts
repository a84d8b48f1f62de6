// One process in all three roles, on servers that speak only TLS. Kafka's Java producer stands for other services.
import { readFileSync } from 'node:fs';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { Kafka } from '#libs/infra/kafka';
import { loadSettings } from '#libs/shared/settings';
import { connectSpiceDb } from '#libs/infra/spicedb';
import { PostgresDatabase } from '#libs/infra/database';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cloudEvent, Outsider } from './support/kafka.js';

let stack: Stack;
let server: Awaited<ReturnType<typeof launch>>;
let call: (method: string, request: object) => Promise<any>;
let clients: any[] = [];

beforeAll(async () => {
  stack = await startStack({ tls: true });
  const { caFile, certFile, keyFile } = stack.certificates;
  server = await launch({ env: { ...stack.env, HALLPASS_TLS_CERT_FILE: certFile, HALLPASS_TLS_KEY_FILE: keyFile } });

  const files = ['hallpass/v1/check_service.proto', 'hallpass/v1/command_service.proto'];
  const { v1 } = grpc.loadPackageDefinition(loadSync(files, { includeDirs: ['proto'], defaults: true }))
    .hallpass as any;
  const address = server.grpcAddress.replace('127.0.0.1', 'localhost');
  clients = [v1.CheckService, v1.CommandService].map(
    (it) => new it(address, grpc.credentials.createSsl(readFileSync(caFile))),
  );
  const metadata = new grpc.Metadata();
  metadata.set('authorization', `Bearer ${server.key}`);
  call = (method, request) =>
    new Promise((resolve, reject) => {
      const client = clients.find((it) => method in it);
      client[method]({ tenant: 'uni', ...request }, metadata, (error, answer) =>
        error ? reject(error) : resolve(answer),
      );
    });
  const creation = { idempotencyKey: 'create', commands: [{ createTenant: { admin: 'admin' } }] };
  await eventually(async () => expect(await call('Execute', creation)).toMatchObject({ visible: true }));
});

afterAll(async () => {
  for (const client of clients) client.close();
  await server?.stop();
  await stack?.stop();
});

const administers = async (user: string) =>
  (await call('Check', { subject: `user:${user}`, permission: 'administer', resource: 'tenant:uni' })).allowed;

async function useKafka(changes: object): Promise<number[]> {
  const kafka = await Kafka.open(loadSettings({ ...stack.env, ...changes }));
  return kafka.ends(kafka.topics.events).finally(() => kafka.close());
}

test('gRPC and HTTP answer over TLS, and not without it', async () => {
  expect([await administers('admin'), await administers('ada')]).toEqual([true, false]);
  const words = ['check', 'user:admin', 'administer', 'tenant:uni', '-t', 'uni'];
  expect(await server.cli(words, { env: { NODE_EXTRA_CA_CERTS: stack.certificates.caFile } })).toMatchObject({
    code: 0,
  });
  await expect(fetch(`${server.url.replace('https', 'http')}/healthz`)).rejects.toThrow();
});

test.each(['plain', 'scram-sha-256', 'scram-sha-512'])('SASL %s lets the right password in, only', async (name) => {
  const mechanism = { HALLPASS_KAFKA_SASL_MECHANISM: name };
  expect(await useKafka(mechanism)).toHaveLength(6);
  await expect(useKafka({ ...mechanism, HALLPASS_KAFKA_SASL_PASSWORD: 'wrong' })).rejects.toThrow(
    'Kafka refused HALLPASS_KAFKA_SASL_USERNAME',
  );
});

test('a server whose certificate no trusted authority signed is not talked to', async () => {
  await expect(useKafka({ HALLPASS_KAFKA_CA_FILE: '' })).rejects.toThrow(/Kafka cannot be used \(.*(CERT|SIGNATURE)/);

  const database = new PostgresDatabase(`${stack.env.HALLPASS_DATABASE_URL.split('?')[0]}?sslmode=verify-full`);
  await expect(database.query('SELECT 1').finally(() => database.close())).rejects.toThrow(/CERT|SIGNATURE/);

  const spicedb = await connectSpiceDb(loadSettings({ ...stack.env, HALLPASS_SPICEDB_CA_FILE: '' }));
  await expect(spicedb.readSchema().finally(() => spicedb.close())).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    cause: expect.stringContaining('certificate'),
  });
});

test.each(['gzip', 'snappy', 'lz4', 'zstd'])('a batch that Java compressed with %s is read', async (codec) => {
  const padding = { note: 'more than one block of any codec '.repeat(1500) };
  const events = [
    cloudEvent('uni', 'UserRegistered', { user: codec }, padding),
    cloudEvent('uni', 'UserRegistered', { user: `${codec} again` }, padding),
    cloudEvent('uni', 'TenantRoleAssigned', { user: codec, role: 'tenant_admin' }, padding),
  ];
  const { brokers, clientConfigFile } = stack.kafka;
  await stack.kafka.tool(
    'org.apache.kafka.tools.ConsoleProducer',
    [
      ...['--bootstrap-server', brokers, '--producer.config', clientConfigFile, '--topic', 'hallpass.inbox'],
      ...['--compression-codec', codec, '--batch-size', '500000', '--property', 'parse.key=true'],
    ],
    events.map((event) => `uni\t${JSON.stringify(event)}\n`).join(''),
  );
  await eventually(async () => expect(await administers(codec)).toBe(true));
});

test('a deleted inbox and dead-letter topic are made again, the latter with the letters that still wait', async () => {
  const outsider = new Outsider(stack.env);
  const { inbox, deadLetters } = outsider.topics;
  const premature = cloudEvent('uni', 'TeamDeleted', { team: 'none' });
  const expectLetter = async () =>
    expect((await outsider.read(deadLetters)).map(({ value }) => JSON.parse(String(value)))).toContainEqual(premature);
  await outsider.emit(premature);
  await eventually(expectLetter);

  await outsider.admin((admin) => admin.deleteTopics({ topics: [inbox, deadLetters] }));
  await outsider.emit(cloudEvent('uni', 'TenantRoleUnassigned', { user: 'gzip', role: 'tenant_admin' }));
  await eventually(async () => expect(await administers('gzip')).toBe(false));
  await eventually(expectLetter);
});

test('no secret reaches the log', async () => {
  const { HALLPASS_KAFKA_SASL_PASSWORD, HALLPASS_SPICEDB_TOKEN, HALLPASS_DATABASE_URL } = stack.env;
  const { code, stderr } = await server.stop();
  expect([code, stderr]).toEqual([0, expect.stringContaining('joined a consumer group')]);
  for (const secret of [
    HALLPASS_KAFKA_SASL_PASSWORD,
    HALLPASS_SPICEDB_TOKEN,
    new URL(HALLPASS_DATABASE_URL).password,
    server.key,
  ]) {
    expect(stderr).not.toContain(secret);
  }
});
