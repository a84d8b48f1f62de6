import { readFileSync } from 'node:fs';
import { HallpassClient } from 'hallpass/client';
import { HallpassPublisher } from 'hallpass/nest';
import kafkajs from 'kafkajs';
import { makeCertificates } from '../../tools/stack/support/certificates.mjs';
import { eventually } from '../support/eventually.js';
import { launch, scratchFolder } from '../support/server.mjs';
import type { TestTenant } from '../support/tenant.js';
import { optionsFor, tenantWithCourses } from './support.js';

const stackEnv = JSON.parse(process.env.TEST_STACK_ENV!);

let t: TestTenant;
beforeAll(async () => (t = await tenantWithCourses()));
afterAll(() => t.delete());

test('published events apply in order, and one that is published again under its id counts once', async () => {
  const kafka = new kafkajs.Kafka({ brokers: stackEnv.HALLPASS_KAFKA_BROKERS.split(',') });
  const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  const publisher = new HallpassPublisher({ producer, source: 'tests', prefix: stackEnv.HALLPASS_KAFKA_PREFIX }, t.id);
  const data = { course: 'b', role: 'participant', to: 'user:ben' } as const;
  const grant = { type: 'CourseRoleAssigned', data, id: 'row-1' } as const;
  try {
    await publisher.publish(grant, { type: 'CourseRoleUnassigned', data });
    await publisher.publish(grant, { type: 'CourseRoleAssigned', data: { ...data, course: 'c' } });
  } finally {
    await publisher.onApplicationShutdown();
  }
  await eventually(async () => expect(await t.allowed('user:ben', 'view', 'course:c')).toBe(true), 60_000);
  expect(await t.allowed('user:ben', 'view', 'course:b')).toBe(false);
});

test('over TLS, the client and the publisher trust only the authority that they are given', async () => {
  const { caFile, certFile, keyFile } = await makeCertificates(scratchFolder());
  const env = { ...stackEnv, HALLPASS_TLS_CERT_FILE: certFile, HALLPASS_TLS_KEY_FILE: keyFile };
  const server = await launch({ args: ['--role', 'check'], env });
  const outcome = (tls: boolean | { ca: Buffer }) => {
    const address = server.grpcAddress.replace('127.0.0.1', 'localhost');
    const client = new HallpassClient({ ...optionsFor(t), address, apiKey: server.key, tls, retries: 0 });
    return client
      .can({ subject: 'user:olga', permission: 'edit', resource: 'course:a' })
      .catch((error) => error.code)
      .finally(() => client.close());
  };
  const published = (tls?: { ca: Buffer }) => {
    const inbox = { url: server.url.replace('127.0.0.1', 'localhost'), source: 'tests' };
    const publisher = new HallpassPublisher(inbox, t.id, { apiKey: server.key, tls, retries: 0 });
    return publisher
      .publish({ type: 'UserRegistered', data: { user: 'cleo' } })
      .catch((error) => error.code)
      .finally(() => publisher.onApplicationShutdown());
  };
  try {
    // A check service has no inbox, and can say so only once the connection is made.
    expect([await published({ ca: readFileSync(caFile) }), await published()]).toEqual([
      'UNIMPLEMENTED',
      'UNAVAILABLE',
    ]);
    const outcomes = [await outcome({ ca: readFileSync(caFile) }), await outcome(true), await outcome(false)];
    expect(outcomes).toEqual([true, 'UNAVAILABLE', 'UNAVAILABLE']);
  } finally {
    await server.stop();
  }
});
