import type { Sql } from '#libs/infra/database';
import type { InboundRecord } from '#libs/infra/kafka';
import { type LockedHead, pagesOfEvents } from '#libs/store/event-log';
import type { SchemaModel } from '#libs/store/schema';
import type { Recorded } from '#libs/write/pipeline';
import { formatNanoseconds, nanosecondsOf, timeOf } from './event-time.js';
import type { Envelope } from './message.js';
import { endedBy, type FactAspect, type Ordering, orderingOf, UNORDERED } from './ordering.js';
import { addRevocations, lastRevocationElsewhere } from './revocation-table.js';

/**
 * Kafka keeps order only within a partition. Between partitions, this orders one event against its tenant's
 * revocations by the senders' times. The lock on the head makes it hold for any number of command services.
 */
export class PartitionOrder {
  private readonly time: bigint | undefined;
  private readonly ordering: Ordering;

  constructor(
    private readonly sql: Sql,
    private readonly head: LockedHead,
    private readonly record: InboundRecord,
    private readonly envelope: Envelope,
    model: SchemaModel,
  ) {
    const { meant } = envelope;
    this.ordering = meant ? orderingOf(meant.type, meant.fields, model) : UNORDERED;
    this.time = timeOf(envelope.time, record.timestamp);
  }

  /** False for an event that can only take access away. */
  get mayGrant(): boolean {
    return this.ordering.mustFollow.length > 0;
  }

  /** Describes a revocation that the event would undo, and is not known to come after. */
  async overtakenBy(): Promise<string | undefined> {
    const { sql, head, record, ordering, time } = this;
    const last = await lastRevocationElsewhere(sql, head.tenant, ordering.mustFollow, record.partition);
    if (!last || (time !== undefined && time > BigInt(last.time))) return undefined;
    return `${last.type} of ${formatNanoseconds(BigInt(last.time))} in partition ${last.partition}`;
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

  private remember(aspects: readonly FactAspect[]): Promise<void> {
    // A revocation without a time happened before it was read, which is the latest that it can be.
    const time = String(this.time ?? nanosecondsOf(this.head.now.getTime()));
    const origin = { partition: this.record.partition, time, type: this.envelope.type };
    return addRevocations(
      this.sql,
      this.head.tenant,
      aspects.map((it) => ({ ...it, ...origin })),
    );
  }
}
