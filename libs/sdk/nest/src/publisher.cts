import { randomUUID } from 'node:crypto';
import { type EventFields, HallpassError } from '../../client/src/index.cjs';

const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);

/** Something that happened in your service. `data` has the fields of the command that records it. */
export type InboxEvent = {
  [Name in keyof EventFields]: {
    type: Name;
    data: EventFields[Name];
    /** Hallpass records each id of a source once. Made for each call by default; an outbox gives its row's id. */
    id?: string;
    /** The module's `tenant` by default. */
    tenant?: string;
  };
}[keyof EventFields];

interface Message {
  key: string;
  value: string;
  headers: Record<string, string>;
}

export interface InboxOptions {
  /** Such as `new Kafka(config).producer()` of kafkajs. It is connected on first use, and disconnected at shutdown. */
  producer: {
    connect(): Promise<unknown>;
    disconnect(): Promise<unknown>;
    send(record: { topic: string; messages: Message[] }): Promise<unknown>;
  };
  /** The name of your service, kept with its events. */
  source: string;
  /** The server's HALLPASS_KAFKA_PREFIX; `hallpass` by default. */
  prefix?: string;
}

/** Sends a service's domain events to the inbox of Hallpass, as CloudEvents on Kafka. */
export class HallpassPublisher {
  readonly #inbox?: InboxOptions;
  readonly #tenant?: string;
  #connected?: Promise<unknown>;

  constructor(inbox?: InboxOptions, tenant?: string) {
    if (inbox && !inbox.source) throw invalid('inbox.source is missing; give the name of your service');
    this.#inbox = inbox;
    this.#tenant = tenant;
  }

  /**
   * Resolves once Kafka has the events; Hallpass applies them later, one by one. A tenant's events keep their order
   * within a call, and across calls that wait for each other.
   */
  async publish(...events: InboxEvent[]): Promise<void> {
    if (!this.#inbox) throw invalid('HallpassPublisher needs the inbox option of HallpassModule');
    const { producer, source, prefix = 'hallpass' } = this.#inbox;
    const messages = events.map((event) => this.#toMessage(event, source));
    if (messages.length === 0) return;
    await (this.#connected ??= producer.connect().catch((error: unknown) => {
      this.#connected = undefined;
      throw error;
    }));
    await producer.send({ topic: `${prefix}.inbox`, messages });
  }

  async onApplicationShutdown(): Promise<void> {
    if (this.#connected) await this.#inbox?.producer.disconnect();
  }

  #toMessage({ type, data, id = randomUUID(), tenant = this.#tenant }: InboxEvent, source: string): Message {
    if (!tenant) throw invalid(`${type} has no tenant; give it one, or set the tenant option of HallpassModule`);
    const time = new Date().toISOString();
    return {
      key: tenant,
      value: JSON.stringify({ specversion: '1.0', id, source, type: `hallpass.v1.${type}`, time, tenant, data }),
      headers: { 'content-type': 'application/cloudevents+json' },
    };
  }
}
