import { randomUUID } from 'node:crypto';
import { HallpassError } from '../../client/src/index.cjs';
import { hostLogger } from './host-nest.cjs';
import {
  type CompleteEvent,
  formatMicroseconds,
  type InboxEvent,
  type InboxResponse,
  type InboxTransport,
} from './inbox-event.cjs';
import { type ConnectionOptions, HttpInbox } from './inbox-http.cjs';
import { KafkaInbox, type KafkaInboxOptions } from './inbox-kafka.cjs';

const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);

/** The way to the inbox: the server's HTTP address as `url`, or a Kafka `producer`. */
export type InboxOptions = {
  /** The name of your service, kept with its events. */
  source: string;
} & ((KafkaInboxOptions & { url?: undefined }) | { url: string; producer?: undefined; prefix?: undefined });

let lastMicrosecond = 0;

/** Never the same twice in this process, since Hallpass holds a grant that is no later than a revocation. */
function now(): string {
  lastMicrosecond = Math.max(lastMicrosecond + 1, Date.now() * 1000);
  return formatMicroseconds(lastMicrosecond);
}

function transportOf(inbox: InboxOptions, connection: ConnectionOptions): InboxTransport {
  if (!inbox.source) throw invalid('inbox.source is missing; give the name of your service');
  if (!inbox.url === !inbox.producer) throw invalid("inbox needs either url, the server's HTTP address, or producer");
  return inbox.producer ? new KafkaInbox(inbox) : new HttpInbox(inbox.url, connection);
}

/** Sends a service's domain events to the inbox of Hallpass, as CloudEvents over HTTP or Kafka. */
export class HallpassPublisher {
  readonly #inbox?: { source: string; transport: InboxTransport };
  readonly #tenant?: string;

  constructor(inbox?: InboxOptions, tenant?: string, connection: ConnectionOptions = {}) {
    this.#inbox = inbox && { source: inbox.source, transport: transportOf(inbox, connection) };
    this.#tenant = tenant;
  }

  /** False without the `inbox` option. */
  get enabled(): boolean {
    return this.#inbox !== undefined;
  }

  /**
   * Resolves once Kafka has the events, or over HTTP once Hallpass has taken them. One that it refuses becomes a dead
   * letter. A tenant's events keep their order within a call, and across calls that wait for each other.
   */
  async publish(...events: InboxEvent[]): Promise<void> {
    await this.send(events);
  }

  /** Like `publish`, and says what became of each event. */
  async send(events: readonly InboxEvent[]): Promise<InboxResponse> {
    const { transport } = this.#requireInbox();
    if (events.length === 0) return { results: [], visible: true };
    const response = await transport.send(events.map((event) => this.complete(event)));
    for (const [index, { outcome, deadLetter, reason }] of response.results.entries()) {
      if (outcome !== 'dead') continue;
      (await hostLogger()).error(`${events[index]?.type} was refused, and is dead letter ${deadLetter}: ${reason}`);
    }
    return response;
  }

  /** Fills in the defaults. An event that is sent again must keep them, or it counts as a new one. */
  complete(event: InboxEvent): CompleteEvent {
    const { id = randomUUID(), tenant = this.#tenant, source = this.#requireInbox().source, time = now() } = event;
    if (!tenant) throw invalid(`${event.type} has no tenant; give it one, or set the tenant option of HallpassModule`);
    return { ...event, id, tenant, source, time };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.#inbox?.transport.close();
  }

  #requireInbox(): { source: string; transport: InboxTransport } {
    if (!this.#inbox) throw invalid('HallpassPublisher needs the inbox option of HallpassModule');
    return this.#inbox;
  }
}
