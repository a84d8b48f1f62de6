import type { Sql } from '#libs/infra/database';
import { type LockedHead, pagesOfEvents } from '#libs/store/event-log';
import type { SchemaModel } from '#libs/store/schema';
import type { Recorded } from '#libs/write/pipeline';
import type { Place } from './arrival.js';
import { formatNanoseconds, nanosecondsOf, timeOf } from './event-time.js';
import type { Envelope } from './message.js';
import { endedBy, type FactAspect, type Ordering, orderingOf, UNORDERED } from './ordering.js';
import { addRevocations, HTTP_PARTITION, type Revocation, revocationsOf } from './revocation-table.js';

/**
 * Kafka keeps order only within a partition, and HTTP only within a request. Between those, this orders one event
 * against its tenant's revocations by the senders' times. The lock on the head makes it hold for any number of
 * command services.
 */
export class PartitionOrder {
  private readonly time: bigint | undefined;
  private readonly now: bigint;
  private readonly ordering: Ordering;

  constructor(
    private readonly sql: Sql,
    private readonly head: LockedHead,
    private readonly place: Place,
    private readonly envelope: Envelope,
    model: SchemaModel,
  ) {
    const { meant } = envelope;
    this.ordering = meant ? orderingOf(meant.type, meant.fields, model) : UNORDERED;
    this.time = timeOf(envelope.time, place.timestamp);
    this.now = nanosecondsOf(head.now.getTime());
  }

  /** False for an event that can only take access away. */
  get mayGrant(): boolean {
    return this.ordering.mustFollow.length > 0;
  }

  /** Describes a revocation that the event would undo, and is not known to come after. */
  async overtakenBy(): Promise<string | undefined> {
    const revocations = await revocationsOf(this.sql, this.head.tenant, this.ordering.mustFollow);
    const last = revocations.find((it) => !this.followsInPlace(it) && !this.followsInTime(it));
    if (!last) return undefined;
    const where = last.partition === HTTP_PARTITION ? 'over HTTP' : `in partition ${last.partition}`;
    return `${last.type} of ${formatNanoseconds(BigInt(last.time))} ${where}`;
  }

  /** Stores what the event revokes, also if it was refused or found nothing to revoke: the grant may be yet to come. */
  rememberRevocations(): Promise<void> {
    return this.remember(this.ordering.revokes);
  }

  /** Stores the facts that the event ended when it was applied. */
  async rememberEndedFacts({ tenant, position, events: count }: Recorded): Promise<void> {
    for await (const events of pagesOfEvents(this.sql, tenant, position - count, position)) {
      await this.remember(events.flatMap(endedBy));
    }
  }

  /** A request that failed halfway comes again, and its later events still follow those that were taken then. */
  noteDuplicate(): void {
    if (this.time !== undefined) this.noteInRequest(this.ordering.revokes, this.time);
  }

  private followsInPlace(revocation: Revocation): boolean {
    const { partition, request } = this.place;
    if (revocation.partition !== partition) return false;
    if (!request) return true;
    const own = request.get(this.keyOf(revocation));
    return own !== undefined && own >= BigInt(revocation.time);
  }

  private followsInTime({ time }: Revocation): boolean {
    if (this.time !== undefined) return this.time > BigInt(time);
    // Over HTTP an event without a time happens as it is taken, which may be within the revocation's millisecond.
    return this.place.request !== undefined && this.now >= BigInt(time);
  }

  private remember(aspects: readonly FactAspect[]): Promise<void> {
    // A revocation without a time happened before it was read, which is the latest that it can be.
    const time = this.time ?? this.now;
    this.noteInRequest(aspects, time);
    const origin = { partition: this.place.partition, time: String(time), type: this.envelope.type };
    return addRevocations(
      this.sql,
      this.head.tenant,
      aspects.map((it) => ({ ...it, ...origin })),
    );
  }

  private noteInRequest(aspects: readonly FactAspect[], time: bigint): void {
    const { request } = this.place;
    if (!request) return;
    for (const key of aspects.map((it) => this.keyOf(it)))
      if (time >= (request.get(key) ?? time)) request.set(key, time);
  }

  private keyOf({ fact, aspect }: Pick<Revocation, 'fact' | 'aspect'>): string {
    return JSON.stringify([this.head.tenant, fact, aspect]);
  }
}
