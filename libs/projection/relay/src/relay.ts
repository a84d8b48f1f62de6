import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { APPENDED } from '#libs/store/event-log';
import { Kafka } from '#libs/infra/kafka';
import { Repeater } from '#libs/shared/kernel';
import { Log, Metrics } from '#libs/shared/runtime';
import { PartitionRelay } from './partition-relay.js';
import { RelayProgress } from '#libs/store/checkpoints';

const SWEEP_MS = 1000;
const AUDIT_MS = 5000;

/** The partitions that this member of the group publishes. */
interface Assignment {
  readonly relays: ReadonlyMap<number, PartitionRelay>;
  /** How many partitions the whole topic has. Undefined until Kafka has been asked. */
  partitions?: number;
}

/** Publishes the log. The consumer group shares out this work too: whoever reads a partition also fills it. */
@Injectable()
export class Relay implements OnModuleDestroy {
  readonly progress: RelayProgress;
  private assignment?: Assignment;
  private repeaters: Repeater[] = [];

  constructor(
    private readonly kafka: Kafka,
    private readonly database: Database,
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {
    this.progress = new RelayProgress(database, kafka.topics.events.name);
  }

  async start(): Promise<void> {
    await this.database.listen(APPENDED, (tenant) => this.relayOf(tenant)?.wake(tenant));
    this.repeaters = [
      new Repeater(SWEEP_MS, () => this.sweep(), this.report),
      new Repeater(AUDIT_MS, () => this.audit(), this.report),
    ];
    this.metrics.gauge('relay_lag_events', 'Events in the log that Kafka is not known to have.', async () =>
      (await this.progress.unpublished()).reduce((sum, { events }) => sum + events, 0),
    );
  }

  async onModuleDestroy(): Promise<void> {
    for (const repeater of this.repeaters) void repeater.stop();
    await this.release();
  }

  /** Takes over these partitions and gives up all others. */
  assign(partitions: number[] | undefined): void {
    const { kafka, database, progress, log } = this;
    const released = this.release();
    if (!partitions) return;
    const relays = new Map(partitions.map((it) => [it, new PartitionRelay(it, kafka, database, progress, log)]));
    this.assignment = { relays };
    released.then(() => this.sweep()).catch(this.report);
  }

  /** Whether the tenant is known to be another member's. */
  isElsewhere(tenant: string): boolean {
    return this.assignment?.partitions !== undefined && !this.relayOf(tenant);
  }

  private readonly report = (error: unknown): void => this.log.trouble('the relay failed, and will try again', error);

  private async release(): Promise<void> {
    const relays = [...(this.assignment?.relays.values() ?? [])];
    this.assignment = undefined;
    await Promise.all(relays.map((relay) => relay.stop()));
  }

  private relayOf(tenant: string): PartitionRelay | undefined {
    const { assignment } = this;
    return assignment?.partitions
      ? assignment.relays.get(this.kafka.partitionOf(tenant, assignment.partitions))
      : undefined;
  }

  /** Saves progress, and catches what a lost notification or a failed attempt left behind. */
  private async sweep(): Promise<void> {
    const { assignment } = this;
    if (!assignment) return;
    if (assignment.partitions === undefined) {
      const { length } = await this.kafka.ends(this.kafka.topics.events);
      await this.progress.keepOnly(length);
      assignment.partitions = length;
    }
    for (const relay of assignment.relays.values()) {
      await relay.save();
      relay.wake();
    }
    for (const { tenant } of await this.progress.unpublished()) this.relayOf(tenant)?.wake(tenant);
  }

  /** Notices a topic that was replaced or cut short, even while nobody writes. */
  private async audit(): Promise<void> {
    const { assignment } = this;
    if (!assignment?.relays.size) return;
    const ends = await this.kafka.ends(this.kafka.topics.events);
    for (const [partition, relay] of assignment.relays) relay.checkLength(ends[partition] ?? 0);
  }
}
