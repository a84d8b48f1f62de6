import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { ISocketFactoryArgs, Kafka, KafkaConfig, SASLOptions } from 'kafkajs';
import { exhausted, HallpassError, messageOf, unavailable } from '#libs/shared/kernel';
import { readSettingFile, type Settings } from '#libs/shared/settings';

export type Driver = typeof import('./driver.js').kafkajs;

const CONNECT_MS = 5000;
export const REQUEST_MS = 10_000;
/** How soon added partitions are noticed. */
export const METADATA_MS = 10_000;
/** Enough retries to outlast a rebalance. After a longer failure the link is replaced. */
export const RETRY = { retries: 2, initialRetryTime: 100, maxRetryTime: 500 };

export function configOf(settings: Settings): KafkaConfig {
  const ca = readSettingFile(settings, 'kafkaCaFile');
  const { kafkaSaslMechanism: mechanism, kafkaSaslUsername: username, kafkaSaslPassword: password } = settings;
  return {
    clientId: `hallpass-${settings.role}`,
    brokers: (settings.kafkaBrokers ?? '').split(',').map((broker) => broker.trim()),
    ssl: (settings.kafkaTls ?? ca !== undefined) && { ca },
    sasl: mechanism && ({ mechanism, username, password } as SASLOptions),
    connectionTimeout: CONNECT_MS,
    requestTimeout: REQUEST_MS,
    retry: RETRY,
  };
}

interface Fault {
  readonly cause?: Fault;
  readonly name?: string;
  /** The protocol's name for an error. */
  readonly type?: string;
  readonly code?: string;
}

/** kafkajs wraps an error once for every retry loop that it passes. */
export function rootOf(error: unknown): Fault {
  const fault = error as Fault;
  return fault.cause ? rootOf(fault.cause) : fault;
}

/** Records that are too large are RESOURCE_EXHAUSTED. Every other failure is UNAVAILABLE, and worth trying again. */
export function translate(error: unknown): HallpassError {
  if (error instanceof HallpassError) return error;
  const root = rootOf(error);
  if (root.type === 'MESSAGE_TOO_LARGE' || root.type === 'RECORD_LIST_TOO_LARGE') {
    return exhausted("a record is larger than Kafka takes; raise the topic's max.message.bytes");
  }
  if (root.name === 'KafkaJSSASLAuthenticationError') {
    return unavailable('Kafka refused HALLPASS_KAFKA_SASL_USERNAME and its password', messageOf(root));
  }
  return unavailable(`Kafka cannot be used (${root.type ?? root.code ?? root.name}); try again`, messageOf(root));
}

/**
 * A kafkajs client that can be cut off at once. After a failure kafkajs may hold stale brokers, a dead consumer or
 * a request that never ends, so a link that has failed is replaced, never repaired.
 */
export class Link {
  readonly client: Kafka;
  private readonly sockets = new Set<Socket>();
  private isCut = false;

  constructor(driver: Driver, config: KafkaConfig) {
    const socketFactory = (address: ISocketFactoryArgs): Socket => this.open(address);
    this.client = new driver.Kafka({ ...config, socketFactory, logLevel: driver.logLevel.NOTHING });
  }

  cut(): void {
    this.isCut = true;
    for (const socket of this.sockets) socket.destroy(new Error('the link was cut'));
  }

  private open({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
    if (this.isCut) throw new Error('the link was cut');
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
    return socket.setNoDelay().setKeepAlive(true, 60_000);
  }
}
