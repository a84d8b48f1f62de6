import type { Identity } from '../support/identity.mjs';
import { LOOPBACK } from '../support/ports.mjs';

export const SASL_USERNAME = 'hallpass';
export const SCRAM_MECHANISMS = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];

const PLAIN_LOGIN = 'org.apache.kafka.common.security.plain.PlainLoginModule required';
const SCRAM_LOGIN = 'org.apache.kafka.common.security.scram.ScramLoginModule required';

type Properties = Record<string, string | number | boolean>;
type KafkaIdentity = Identity['kafka'];

/** The PEM files that Java calls its trust store and key store. */
export interface Stores {
  caFile: string;
  keystoreFile: string;
}

/**
 * One node that is both broker and KRaft controller.
 *
 * @param stores turns on TLS and SASL
 */
export function brokerProperties(
  { port, controllerPort, password }: KafkaIdentity,
  dataDir: string,
  stores?: Stores,
): string {
  const protocol = stores ? 'SASL_SSL' : 'PLAINTEXT';
  return format({
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${LOOPBACK}:${controllerPort}`,
    listeners: `BROKER://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}`,
    'listener.security.protocol.map': `BROKER:${protocol},CONTROLLER:${protocol}`,
    'inter.broker.listener.name': 'BROKER',
    'controller.listener.names': 'CONTROLLER',
    'log.dirs': dataDir,

    'auto.create.topics.enable': false,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 1,
    'share.coordinator.state.topic.replication.factor': 1,
    'share.coordinator.state.topic.min.isr': 1,

    'group.initial.rebalance.delay.ms': 0,
    // A killed broker may register again only once its old session has expired, by default after 9 s.
    'broker.session.timeout.ms': 4000,
    'broker.heartbeat.interval.ms': 500,
    // The default of 128 MiB would take a quarter of the heap.
    'log.cleaner.dedupe.buffer.size': 8 * 1024 * 1024,

    ...(stores && brokerSecurity(password, stores)),
  });
}

/** What Kafka's own command-line tools need to connect. */
export function clientProperties({ password }: KafkaIdentity, stores?: Stores): string {
  if (!stores) return format({ 'security.protocol': 'PLAINTEXT' });
  return format({
    'security.protocol': 'SASL_SSL',
    'sasl.mechanism': 'SCRAM-SHA-512',
    'sasl.jaas.config': `${SCRAM_LOGIN} username="${SASL_USERNAME}" password="${password}";`,
    ...truststore(stores),
  });
}

function brokerSecurity(password: string, stores: Stores): Properties {
  const plain = `${PLAIN_LOGIN} username="${SASL_USERNAME}" password="${password}" user_${SASL_USERNAME}="${password}";`;
  return {
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': stores.keystoreFile,
    ...truststore(stores),
    'sasl.enabled.mechanisms': ['PLAIN', ...SCRAM_MECHANISMS].join(','),
    // SCRAM credentials live in the metadata log, which the node must first log in to read.
    'sasl.mechanism.controller.protocol': 'PLAIN',
    'sasl.mechanism.inter.broker.protocol': 'PLAIN',
    'listener.name.controller.sasl.enabled.mechanisms': 'PLAIN',
    'listener.name.controller.plain.sasl.jaas.config': plain,
    'listener.name.broker.plain.sasl.jaas.config': plain,
    'listener.name.broker.scram-sha-256.sasl.jaas.config': `${SCRAM_LOGIN};`,
    'listener.name.broker.scram-sha-512.sasl.jaas.config': `${SCRAM_LOGIN};`,
  };
}

const truststore = ({ caFile }: Stores): Properties => ({
  'ssl.truststore.type': 'PEM',
  'ssl.truststore.location': caFile,
});

function format(properties: Properties): string {
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${escape(String(value))}\n`)
    .join('');
}

/** Java reads properties as Latin-1, which would garble a path such as /home/zoë. */
function escape(value: string): string {
  return value.replace(/[^ -~]|\\/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
