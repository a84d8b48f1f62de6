import type { Admin, KafkaConfig, Message, PartitionMetadata, Producer } from 'kafkajs';
import { hasCode, refused, unavailable, within } from '#libs/shared/kernel';
import type { Settings } from '#libs/shared/settings';
import { configOf, type Driver, Link, METADATA_MS, REQUEST_MS, rootOf, translate } from './link.js';
import { type Topic, type Topics, topicsOf } from './topics.js';

interface Clients {
  readonly link: Link;
  readonly admin: Admin;
  readonly producer: Producer;
  /** Settles when the admin's last call has. */
  adminFree?: Promise<unknown>;
}

export interface PartitionOffsets {
  readonly partition: number;
  /** The oldest offset that Kafka still has. */
  readonly start: number;
  /** The offset that the next record will get. */
  readonly end: number;
  /** Where the group goes on reading. Negative if Kafka does not know. */
  readonly committed: number;
}

/** Consecutive items that Kafka has acknowledged. */
export interface SentPart<T> {
  readonly items: readonly T[];
  /** The first one's offset, if they all went to one partition. */
  readonly offset: number;
  /** The one item was too large by itself, and went in its short form. */
  readonly truncated: boolean;
}

/** The brokers, connected at first use. Every call has a deadline, and fails UNAVAILABLE if Kafka is away. */
export class Kafka {
  readonly topics: Topics;
  private readonly config: KafkaConfig;
  private clients?: Clients;
  private closed = false;

  private constructor(
    settings: Settings,
    private readonly loaded?: Driver,
  ) {
    this.topics = topicsOf(settings.kafkaPrefix);
    this.config = configOf(settings);
  }

  static async open(settings: Settings): Promise<Kafka> {
    return new Kafka(settings, settings.kafkaBrokers ? (await import('./driver.js')).kafkajs : undefined);
  }

  get enabled(): boolean {
    return this.loaded !== undefined;
  }

  assertEnabled(): Driver {
    if (!this.loaded) throw refused('this server runs without Kafka; set HALLPASS_KAFKA_BROKERS');
    return this.loaded;
  }

  newLink(): Link {
    return new Link(this.assertEnabled(), this.config);
  }

  /** The partition that Java's default partitioner picks for a key. */
  partitionOf(key: string, partitions: number): number {
    const partitionMetadata = Array.from({ length: partitions }, () => ({}) as PartitionMetadata);
    const pick = this.assertEnabled().Partitioners.DefaultPartitioner();
    return pick({ topic: '', partitionMetadata, message: { key, value: null } });
  }

  /** Creates a topic if it is missing, with the brokers' default replication. True if this call created it. */
  ensure({ name, partitions }: Topic): Promise<boolean> {
    return this.useAdmin(async (admin) => {
      try {
        await admin.fetchTopicMetadata({ topics: [name] });
        return false;
      } catch (error) {
        if (rootOf(error).type !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
      }
      return admin.createTopics({ topics: [{ topic: name, numPartitions: partitions }], waitForLeaders: false });
    });
  }

  /** The offset that the next record of each partition will get. */
  ends({ name }: Topic): Promise<number[]> {
    return this.useAdmin(async (admin) => {
      const offsets = await admin.fetchTopicOffsets(name);
      return offsets.sort((a, b) => a.partition - b.partition).map(({ high }) => Number(high));
    });
  }

  offsets({ name }: Topic, groupId: string): Promise<PartitionOffsets[]> {
    return this.useAdmin(async (admin) => {
      // In this order, a group that keeps up is never seen behind the start.
      const ranges = await admin.fetchTopicOffsets(name);
      const [group] = await admin.fetchOffsets({ groupId, topics: [name] });
      return ranges
        .sort((a, b) => a.partition - b.partition)
        .map(({ partition, low, high }) => ({
          partition,
          start: Number(low),
          end: Number(high),
          committed: Number(group?.partitions.find((it) => it.partition === partition)?.offset ?? -1),
        }));
    });
  }

  /**
   * Sends a record for each item, in order, and yields each part once all in-sync replicas have it. Only the broker
   * knows its size limit, so a part that it refuses is halved, and a single record is asked for again as `truncated`.
   */
  async *send<T>(
    topic: Topic,
    all: readonly T[],
    toRecord: (item: T, truncated: boolean) => Message,
  ): AsyncGenerator<SentPart<T>> {
    for (let [sent, size, truncated] = [0, all.length, false]; sent < all.length;) {
      const items = all.slice(sent, sent + size);
      const messages = items.map((item) => toRecord(item, truncated));
      try {
        yield { items, truncated, offset: await this.produce(topic, messages) };
        [sent, truncated] = [sent + items.length, false];
      } catch (error) {
        if (truncated || !hasCode(error, 'RESOURCE_EXHAUSTED')) throw error;
        [size, truncated] = [Math.ceil(items.length / 2), items.length === 1];
      }
    }
  }

  close(): void {
    this.closed = true;
    this.clients?.link.cut();
  }

  private produce({ name }: Topic, messages: Message[]): Promise<number> {
    return this.use(async ({ producer }) => {
      await producer.connect();
      const [result] = await producer.send({ topic: name, messages, acks: -1, timeout: REQUEST_MS });
      return Number(result?.baseOffset);
    });
  }

  /** One call at a time: kafkajs keeps one set of metadata, and a call about one topic drops that of the others. */
  private useAdmin<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    return this.use((clients) => {
      const { admin, adminFree = Promise.resolve() } = clients;
      const result = adminFree.then(() => admin.connect()).then(() => work(admin));
      clients.adminFree = result.catch(() => undefined);
      return result;
    });
  }

  private async use<T>(work: (clients: Clients) => Promise<T>): Promise<T> {
    if (this.closed) throw unavailable('the server is stopping');
    const clients = (this.clients ??= this.newClients());
    try {
      return await within(REQUEST_MS, 'Kafka', work(clients));
    } catch (error) {
      const failure = translate(error);
      // A refusal for size leaves the link sound, and other calls may be using it.
      if (failure.code === 'RESOURCE_EXHAUSTED') throw failure;
      if (this.clients === clients) this.clients = undefined;
      clients.link.cut();
      throw failure;
    }
  }

  private newClients(): Clients {
    const link = this.newLink();
    const createPartitioner = this.assertEnabled().Partitioners.DefaultPartitioner;
    // The caller retries, since it has to find out first whether the topic is still the same one.
    const producer = link.client.producer({
      createPartitioner,
      allowAutoTopicCreation: false,
      metadataMaxAge: METADATA_MS,
      retry: { retries: 0 },
    });
    return { link, producer, admin: link.client.admin() };
  }
}
