import { type CompleteEvent, type InboxResponse, type InboxTransport, toCloudEvent } from './inbox-event.cjs';

interface Message {
  key: string;
  value: string;
  headers: Record<string, string>;
}

export interface KafkaInboxOptions {
  /** Such as `new Kafka(config).producer()` of kafkajs. It is connected on first use, and disconnected at shutdown. */
  producer: {
    connect(): Promise<unknown>;
    disconnect(): Promise<unknown>;
    send(record: { topic: string; messages: Message[] }): Promise<unknown>;
  };
  /** The server's HALLPASS_KAFKA_PREFIX; `hallpass` by default. */
  prefix?: string;
}

/** Writes to the inbox topic. Records are keyed by tenant, which keeps a tenant's events in one partition. */
export class KafkaInbox implements InboxTransport {
  readonly #producer: KafkaInboxOptions['producer'];
  readonly #topic: string;
  #connected?: Promise<unknown>;

  constructor({ producer, prefix = 'hallpass' }: KafkaInboxOptions) {
    this.#producer = producer;
    this.#topic = `${prefix}.inbox`;
  }

  async send(events: readonly CompleteEvent[]): Promise<InboxResponse> {
    const messages = events.map((event) => ({
      key: event.tenant,
      value: toCloudEvent(event),
      headers: { 'content-type': 'application/cloudevents+json' },
    }));
    await (this.#connected ??= this.#producer.connect().catch((error: unknown) => {
      this.#connected = undefined;
      throw error;
    }));
    await this.#producer.send({ topic: this.#topic, messages });
    const queued = { outcome: 'queued', token: '', deadLetter: 0, code: '', reason: '' } as const;
    return { results: events.map(({ source, id }) => ({ source, id, ...queued })), visible: false };
  }

  async close(): Promise<void> {
    if (this.#connected) await this.#producer.disconnect();
  }
}
