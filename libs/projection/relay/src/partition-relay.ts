import type { Database } from '#libs/infra/database';
import { type LoggedEvent, readEvents } from '#libs/store/event-log';
import type { Kafka } from '#libs/infra/kafka';
import { hasCode } from '#libs/shared/kernel';
import { type Log, traced } from '#libs/shared/runtime';
import { EVENTS_PER_SEND, toRecord } from './cloud-events.js';
import type { PartitionProgress, RelayProgress } from '#libs/store/checkpoints';

/**
 * Publishes the logs that belong in one partition, a page at a time and by turns. It always goes on from a position
 * that Kafka has acknowledged, so even two relays of one partition make only repeats, never a gap.
 */
export class PartitionRelay {
  private readonly waiting = new Set<string>();
  private readonly unsaved = new Set<string>();
  private progress?: PartitionProgress;
  /** Set while Kafka may have lost records, so that the partition's length is checked before anything is sent. */
  private needsCheck = true;
  private working?: Promise<void>;
  private stopped = false;

  constructor(
    private readonly partition: number,
    private readonly kafka: Kafka,
    private readonly database: Database,
    private readonly stored: RelayProgress,
    private readonly log: Log,
  ) {}

  /** Publishes what is new in this tenant's log. A failure is logged, and the relay's next sweep tries again. */
  wake(tenant?: string): void {
    if (tenant !== undefined) this.waiting.add(tenant);
    if (this.needsCheck || this.waiting.size > 0) this.working ??= Promise.resolve().then(() => this.drain());
  }

  /** Has the partition checked for lost records if it seems too short. `end` may be out of date, so it proves nothing. */
  checkLength(end: number): void {
    if (end < (this.progress?.nextOffset ?? 0)) this.needsCheck = true;
    this.wake();
  }

  async save(): Promise<void> {
    const { progress } = this;
    const tenants = [...this.unsaved];
    if (!progress || tenants.length === 0) return;
    this.unsaved.clear();
    try {
      if (!(await this.stored.save(this.partition, progress, tenants)) && this.progress === progress) this.forget();
    } catch (error) {
      for (const tenant of tenants) this.unsaved.add(tenant);
      throw error;
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.save().catch(() => undefined);
  }

  private async drain(): Promise<void> {
    try {
      while (!this.stopped) {
        if (this.needsCheck) await this.compare();
        const [tenant] = this.waiting;
        if (tenant === undefined) return;
        this.waiting.delete(tenant);
        await this.publishPage(tenant).catch((error: unknown) => {
          if (hasCode(error, 'UNAVAILABLE')) throw error;
          this.log.trouble("a tenant's events cannot be published", error, { tenant });
        });
      }
    } catch (error) {
      this.needsCheck = true;
      if (!this.stopped) this.log.trouble('publishing failed, and will be tried again', error);
    } finally {
      this.working = undefined;
    }
  }

  private async compare(): Promise<void> {
    const progress = (this.progress ??= await this.stored.load(this.partition));
    const end = (await this.kafka.ends(this.kafka.topics.events))[this.partition] ?? 0;
    if (end < progress.nextOffset) await this.startAgain(progress);
    this.needsCheck = this.progress === undefined;
  }

  private async publishPage(tenant: string): Promise<void> {
    const { progress } = this;
    if (!progress) return void this.waiting.add(tenant);
    const after = progress.positions.get(tenant) ?? 0;
    const events = await readEvents(this.database, tenant, after, after + EVENTS_PER_SEND);
    if (events.length === 0) return;
    await traced('publish', { kind: 'producer', tenant }, () => this.publish(tenant, events, progress));
    if (events.length === EVENTS_PER_SEND) this.waiting.add(tenant);
  }

  private async publish(tenant: string, events: readonly LoggedEvent[], progress: PartitionProgress): Promise<void> {
    const { kafka, partition } = this;
    const parts = kafka.send(kafka.topics.events, events, (event, cut) => ({ ...toRecord(event, cut), partition }));
    for await (const { items, offset, truncated } of parts) {
      if (offset < progress.nextOffset) return this.startAgain(progress);
      const position = items.at(-1)?.position ?? 0;
      if (truncated)
        this.log.warn("an event exceeds the topic's limit, and went without its data", { tenant, position });
      progress.nextOffset = offset + items.length;
      progress.positions.set(tenant, position);
      this.unsaved.add(tenant);
    }
  }

  private async startAgain({ epoch, positions }: PartitionProgress): Promise<void> {
    this.log.warn('Kafka has lost events; refilling a partition from the log', { partition: this.partition });
    // Should the reset fail, the loss is found again however much the partition has grown.
    this.progress = { epoch, positions, nextOffset: Infinity };
    this.unsaved.clear();
    await this.stored.reset(this.partition, epoch);
    for (const tenant of positions.keys()) this.waiting.add(tenant);
    this.forget();
  }

  private forget(): void {
    this.progress = undefined;
    this.needsCheck = true;
    this.unsaved.clear();
  }
}
