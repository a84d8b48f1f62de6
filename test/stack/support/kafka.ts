import { randomUUID } from 'node:crypto';
import type { KafkaMessage, Message } from 'kafkajs';
import { topicsOf } from '#libs/infra/kafka';
import { loadSettings } from '#libs/shared/settings';
import { kafkajs } from '../../../libs/infra/kafka/src/driver.js';
import { configOf } from '../../../libs/infra/kafka/src/link.js';
import { eventually } from '../../support/eventually.js';

export const cloudEvent = (tenant: string, type: string, data: object, attributes: object = {}) => ({
  specversion: '1.0',
  id: randomUUID(),
  source: '/test/sis',
  type: `hallpass.v1.${type}`,
  tenant,
  data,
  ...attributes,
});

/** Another service's view of the brokers. */
export class Outsider {
  readonly topics: Record<'events' | 'inbox' | 'deadLetters', string>;
  private readonly client;

  constructor(env: Record<string, string>) {
    const settings = loadSettings(env);
    const { events, inbox, deadLetters } = topicsOf(settings.kafkaPrefix);
    this.topics = { events: events.name, inbox: inbox.name, deadLetters: deadLetters.name };
    this.client = new kafkajs.Kafka({ ...configOf(settings), clientId: 'test', logLevel: kafkajs.logLevel.NOTHING });
  }

  /** Retries while the brokers are down or Hallpass has yet to make the topic. */
  async send(topic: string, messages: Message[], { gzip = false } = {}): Promise<void> {
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    const compression = kafkajs.CompressionTypes[gzip ? 'GZIP' : 'None'];
    const send = (producer) => producer.send({ topic, messages, compression });
    await eventually(
      () => using(this.client.producer({ createPartitioner, allowAutoTopicCreation: false }), send),
      90_000,
    );
  }

  /** Sends CloudEvents to the inbox in structured mode. */
  emit(...events: { tenant: string }[]): Promise<void> {
    return this.send(
      this.topics.inbox,
      events.map((event) => ({ key: event.tenant, value: JSON.stringify(event) })),
    );
  }

  /** Sends CloudEvents to one partition of the inbox, without a key. `timestamp` is the records' own time. */
  emitTo(partition: number, events: object[], timestamp?: number): Promise<void> {
    const messages = events.map((it) => ({ partition, value: JSON.stringify(it), timestamp: timestamp?.toString() }));
    return this.send(this.topics.inbox, messages);
  }

  /** Lends out producers that can begin transactions. */
  async withTransactionalProducers<T>(count: number, work: (producers: any[]) => Promise<T>): Promise<T> {
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    const options = { createPartitioner, idempotent: true, maxInFlightRequests: 1, retry: { retries: 20 } };
    const producers = Array.from({ length: count }, () =>
      this.client.producer({ ...options, transactionalId: randomUUID() }),
    );
    try {
      for (const producer of producers) await producer.connect();
      return await work(producers);
    } finally {
      await Promise.all(producers.map((producer) => producer.disconnect()));
    }
  }

  admin<T>(work: (admin: any) => Promise<T>): Promise<T> {
    return using(this.client.admin(), work);
  }

  /** Everything that a topic holds now, in each partition's order. */
  async read(topic: string): Promise<(KafkaMessage & { partition: number })[]> {
    const offsets: any[] = await this.admin((admin) => admin.fetchTopicOffsets(topic));
    const total = offsets.reduce((sum, { high, low }) => sum + (high - low), 0);
    const records = [];
    const options = { groupId: `test-${randomUUID()}`, maxWaitTimeInMs: 100, allowAutoTopicCreation: false };
    await using(this.client.consumer(options), async (consumer) => {
      await consumer.subscribe({ topics: [topic], fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachMessage: async ({ message, partition }) => {
          const { high } = offsets.find((it) => it.partition === partition);
          if (Number(message.offset) < Number(high)) records.push({ ...message, partition });
        },
      });
      await eventually(() => expect(records.length).toBe(total));
    });
    return records;
  }

  /** One tenant's CloudEvents on the events topic, repeats included. */
  async published(tenant: string): Promise<any[]> {
    const records = await this.read(this.topics.events);
    return records.filter(({ key }) => String(key) === tenant).map(({ value }) => JSON.parse(String(value)));
  }
}

async function using<T>(client: any, work: (client: any) => Promise<T>): Promise<T> {
  try {
    await client.connect();
    return await work(client);
  } finally {
    await client.disconnect();
  }
}

export function partitionOf(key: string, partitions: number): number {
  const partitionMetadata = Array(partitions).fill({});
  return kafkajs.Partitioners.DefaultPartitioner()({ topic: '', partitionMetadata, message: { key, value: null } });
}
