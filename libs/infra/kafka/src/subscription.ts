import { once } from 'node:events';
import type { Batch, Consumer, EachBatchPayload } from 'kafkajs';
import { type HallpassError, Repeater, sleep, unavailable, within } from '#libs/shared/kernel';
import type { Log } from '#libs/shared/runtime';
import type { Kafka } from './kafka.js';
import { METADATA_MS, RETRY, translate } from './link.js';
import { type FetchedRecord, recordsOf } from './records.js';
import type { Topic } from './topics.js';

/** The shortest that brokers allow by default. A killed member's partitions wait this long for a new owner. */
const SESSION_MS = 6000;
const REBALANCE_MS = 8000;
const HEARTBEAT_MS = 900;
/** A fetch returns as soon as there is a record; this only bounds the wait between idle heartbeats. */
const FETCH_WAIT_MS = 1000;
const COMMIT_MS = 1000;
const SILENCE_MS = 20_000;
const REJOIN_PAUSE_MS = 500;
const LEAVE_MS = 2500;

type FetchedBatch = Batch & { readonly fetchedOffset: string };

export interface InboundRecord extends FetchedRecord {
  readonly partition: number;
}

export interface Subscriber {
  readonly topic: Topic;
  readonly group: string;
  /** Called in each partition's order, at least once for a record, and never for an aborted one. If it fails, the same record comes again. */
  onRecord(record: InboundRecord): void | Promise<void>;
  /** Called before each attempt to join the group, once the topic exists. */
  beforeJoin?(): Promise<void>;
  /** Called before the records of a fetch, with the offset that was fetched. If it fails, the fetch comes again. */
  beforeRecords?(partition: number, offset: number): Promise<void>;
  /** Called after them, with the offset of the next record to handle. */
  afterRecords?(partition: number, offset: number): Promise<void>;
  /** This member's partitions, or undefined once it has fallen out of the group. */
  onAssignment?(partitions: number[] | undefined): void;
}

/** A member of a consumer group. It joins again after any failure, because kafkajs leaves a crashed consumer dead. */
export class Subscription {
  private readonly stopping = new AbortController();
  private readonly sessions: Repeater;
  /** The next offset of each partition in which records were handled since the last commit. */
  private readonly handled = new Map<number, string>();
  private trouble?: HallpassError = unavailable('not in the consumer group yet');

  constructor(
    private readonly kafka: Kafka,
    private readonly subscriber: Subscriber,
    private readonly log: Log,
  ) {
    this.sessions = new Repeater(
      REJOIN_PAUSE_MS,
      () => this.session(),
      (error) => {
        this.trouble = translate(error);
        if (!this.stopping.signal.aborted) log.trouble(`cannot read ${subscriber.topic.name}`, this.trouble);
      },
    );
  }

  /** For a readiness probe. */
  assertJoined(): Promise<void> {
    return this.trouble ? Promise.reject(this.trouble) : Promise.resolve();
  }

  get joined(): boolean {
    return this.trouble === undefined;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.sessions.stop();
  }

  private async session(): Promise<void> {
    const link = this.kafka.newLink();
    const consumer = link.client.consumer({
      groupId: this.subscriber.group,
      sessionTimeout: SESSION_MS,
      rebalanceTimeout: REBALANCE_MS,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: FETCH_WAIT_MS,
      metadataMaxAge: METADATA_MS,
      allowAutoTopicCreation: false,
      retry: { ...RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
    const ended = new AbortController();
    const signal = AbortSignal.any([ended.signal, this.stopping.signal]);
    const fail = (error: unknown): void => ended.abort(error);
    const watchdog = setTimeout(() => fail(unavailable('Kafka has stopped answering')), SILENCE_MS);
    // Offsets are committed on the side, so that no record waits for the commit of the one before.
    const commits = setInterval(() => void this.commit(consumer), COMMIT_MS);
    consumer.on(consumer.events.CRASH, ({ payload }) => fail(payload.error));
    consumer.on(consumer.events.HEARTBEAT, () => signal.aborted || watchdog.refresh());
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      if (signal.aborted) return;
      watchdog.refresh();
      this.onJoined(payload.memberAssignment[this.subscriber.topic.name] ?? []);
    });

    this.consume(consumer, signal).catch(fail);
    if (!signal.aborted) await once(signal, 'abort');

    clearTimeout(watchdog);
    clearInterval(commits);
    this.trouble = ended.signal.aborted ? translate(ended.signal.reason) : unavailable('the server is stopping');
    this.subscriber.onAssignment?.(undefined);
    // Leaving hands the partitions over at once, instead of after the session's timeout.
    const leaving = this.commit(consumer).then(() => consumer.disconnect());
    await within(LEAVE_MS, 'leaving the group', leaving).catch(() => undefined);
    link.cut();
    ended.signal.throwIfAborted();
  }

  private async consume(consumer: Consumer, signal: AbortSignal): Promise<void> {
    const { topic } = this.subscriber;
    if (await this.kafka.ensure(topic)) this.log.info('created a topic', { topic: topic.name });
    await this.subscriber.beforeJoin?.();
    await consumer.connect();
    await consumer.subscribe({ topics: [topic.name], fromBeginning: true });
    signal.throwIfAborted();
    await consumer.run({
      autoCommit: false,
      eachBatchAutoResolve: false,
      eachBatch: (payload) => this.handle(payload, signal),
    });
  }

  private onJoined(partitions: number[]): void {
    this.log.info('joined a consumer group', { group: this.subscriber.group, partitions });
    this.trouble = undefined;
    this.handled.clear();
    this.subscriber.onAssignment?.(partitions);
  }

  private async handle(payload: EachBatchPayload, signal: AbortSignal): Promise<void> {
    const batch = payload.batch as FetchedBatch;
    const { topic, partition } = batch;
    let next = Number(batch.fetchedOffset);
    const pass = (offset: string): void => {
      payload.resolveOffset(offset);
      next = Number(offset) + 1;
      this.handled.set(partition, String(next));
    };
    // A record may wait for a tenant's lock for longer than a session lasts.
    const heartbeats = setInterval(() => void payload.heartbeat().catch(() => undefined), HEARTBEAT_MS);
    try {
      await this.subscriber.beforeRecords?.(partition, next);
      await this.deliver(batch, pass, signal);
      await this.subscriber.afterRecords?.(partition, next);
    } catch (error) {
      // The error ends here, because trouble with Postgres is no reason to leave the group.
      this.log.trouble(`a record of ${topic} failed, and will be tried again`, error);
      await sleep(REJOIN_PAUSE_MS);
    } finally {
      clearInterval(heartbeats);
    }
  }

  private async deliver(batch: FetchedBatch, pass: (offset: string) => void, signal: AbortSignal): Promise<void> {
    const { partition, messages, fetchedOffset } = batch;
    const turnEnds = Date.now() + FETCH_WAIT_MS;
    for (const message of messages) {
      for (const { value, headers, offset, timestamp, unreadable } of recordsOf(message, fetchedOffset)) {
        if (signal.aborted) return;
        await this.subscriber.onRecord({ partition, value, headers, offset, timestamp, unreadable });
        pass(offset);
        // What is left is fetched again, after the other partitions' turn or a rebalance.
        if (Date.now() > turnEnds) return;
      }
      // A packed batch may end in offsets with no record to deliver, as after compaction or an aborted transaction.
      pass(message.offset);
    }
  }

  /** A commit that is lost only makes records come again. */
  private async commit(consumer: Consumer): Promise<void> {
    const topic = this.subscriber.topic.name;
    const offsets = [...this.handled].map(([partition, offset]) => ({ topic, partition, offset }));
    this.handled.clear();
    if (offsets.length > 0) await consumer.commitOffsets(offsets).catch(() => undefined);
  }
}
