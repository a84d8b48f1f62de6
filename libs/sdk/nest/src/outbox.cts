import { setTimeout as sleep } from 'node:timers/promises';
import { HallpassError } from '../../client/src/index.cjs';
import type { EventMapping } from './event-mapping.cjs';
import { toCloudEvent } from './inbox-event.cjs';
import { OutboxRelay } from './outbox-relay.cjs';
import { type Backlog, backlogOf, insertEvents, OUTBOX_SQL, type Queryable, waitingRange } from './outbox-table.cjs';
import type { HallpassPublisher } from './publisher.cjs';

const POLL_MS = 250;
const FLUSH_MS = 5000;
const FLUSH_RECHECK_MS = 20;
/** The inbox's limit. */
const MAX_EVENT_BYTES = 64 * 1024;

const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);

export interface OutboxOptions {
  /** The service's own Postgres, outside any transaction: a pool, for example. */
  database: Queryable;
  events: EventMapping;
  /** How often the relay looks for new events; 250 ms by default. */
  pollMs?: number;
}

/** Stores events in the service's own transaction, and relays them to Hallpass in commit order, at least once. */
export class HallpassOutbox {
  readonly #database: Queryable;
  readonly #events: EventMapping;
  readonly #publisher: HallpassPublisher;
  readonly #relay: OutboxRelay;

  constructor(publisher: HallpassPublisher, { database, events, pollMs = POLL_MS }: OutboxOptions) {
    if (!publisher.enabled) throw invalid('the outbox needs the inbox option of HallpassModule');
    if (typeof database?.query !== 'function') throw invalid("the outbox's database must have a query method");
    if (typeof events?.translate !== 'function') throw invalid("the outbox's events must be an EventMapping");
    if (!(pollMs >= 1 && pollMs < 2 ** 31)) throw invalid('pollMs must be a number of milliseconds, 1 or more');
    this.#database = database;
    this.#events = events;
    this.#publisher = publisher;
    this.#relay = new OutboxRelay(database, publisher, pollMs);
  }

  /** Adds instances of the mapping's classes. They are sent if the transaction commits, and never otherwise. */
  async add(transaction: Queryable, ...events: object[]): Promise<void> {
    if (transaction === this.#database)
      throw invalid("add() needs the transaction that makes the change, and was given the outbox's database");
    const translated = this.#events.translate(...events).map((event) => this.#publisher.complete(event));
    // Kafka would refuse a very large one for ever, and the events behind it would wait.
    const large = translated.find((event) => Buffer.byteLength(toCloudEvent(event)) > MAX_EVENT_BYTES);
    if (large) throw invalid(`${large.type} is over 64 KiB, which the inbox does not take`);
    if (translated.length > 0) await insertEvents(transaction, translated);
  }

  /**
   * Waits until all that was committed before the call has left the outbox: over HTTP, until every read reflects it.
   * False if the time runs out first; the events are then still on their way. Call it outside any transaction.
   */
  async flush({ timeoutMs = FLUSH_MS }: { timeoutMs?: number } = {}): Promise<boolean> {
    const deadline = Date.now() + timeoutMs;
    let waiting = await waitingRange(this.#database);
    const target = waiting?.last ?? 0;
    for (; waiting && waiting.first <= target; waiting = await waitingRange(this.#database)) {
      this.#relay.wake();
      if (Date.now() >= deadline) return false;
      await sleep(FLUSH_RECHECK_MS);
    }
    return true;
  }

  /** What waits, for a metric or a health check. An event that waits may be a revocation. */
  backlog(): Promise<Backlog> {
    return backlogOf(this.#database);
  }

  /** Creates the tables unless they are there. */
  async install(): Promise<void> {
    await this.#database.query(OUTBOX_SQL);
  }

  /** Starts the relay. */
  onApplicationBootstrap(): void {
    this.#relay.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.#relay.stop();
  }
}
