import type { Sql } from '#libs/infra/database';
import type { InboundRecord } from '#libs/infra/kafka';
import { type LockedHead, pagesOfEvents } from '#libs/store/event-log';
import { formatNanoseconds, nanosecondsOf, timeOf } from './event-time.js';
import type { Envelope } from './message.js';
import { endedBy, type FactAspect } from './ordering.js';
import { addRevocations, lastRevocationElsewhere } from './revocation-table.js';

/**
 * Kafka keeps order only within a partition. Between partitions, this orders one event against its tenant's
 * revocations by the senders' times. The lock on the head makes it hold for any number of command services.
 */
export class PartitionOrder {
  private readonly time: bigint | undefined;

  constructor(
    private readonly sql: Sql,
    private readonly head: LockedHead,
    private readonly record: InboundRecord,
    private readonly envelope: Envelope,
  ) {
    this.time = timeOf(envelope.time, record.timestamp);
  }

  /** Describes a revocation that the event would undo, and is not known to come after. */
  async overtakenBy(): Promise<string | undefined> {
    const { sql, head, record, envelope, time } = this;
    const last = await lastRevocationElsewhere(sql, head.tenant, envelope.ordering.mustFollow, record.partition);
    if (!last || (time !== undefined && time > BigInt(last.time))) return undefined;
    return `${last.type} of ${formatNanoseconds(BigInt(last.time))} in partition ${last.partition}`;
  }

  /** Stores what the event revokes, also if it was refused or found nothing to revoke: the grant may be yet to come. */
  rememberRevocations(): Promise<void> {
    return this.remember(this.envelope.ordering.revokes);
  }

  /** Stores the facts that the event ended when it was applied, which took the log up to this position. */
  async rememberEndedFacts(position: number): Promise<void> {
    for await (const events of pagesOfEvents(this.sql, this.head.tenant, this.head.position, position)) {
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
