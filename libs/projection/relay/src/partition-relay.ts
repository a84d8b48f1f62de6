import type { Database } from '#libs/infra/database';
import { readEvents } from '#libs/store/event-log';
import type { Kafka } from '#libs/infra/kafka';
import { hasCode } from '#libs/shared/kernel';
import { type Log, traced } from '#libs/shared/runtime';
import { EVENTS_PER_SEND, toRecord } from './cloud-events.js';
import type { PartitionProgress, Progress } from './progress.js';

/**
 * Publishes the logs that belong in one partition, a page at a time and by turns. It always goes on from a position
 * that Kafka has acknowledged, so even two of these at once make only repeats, never a gap.
 */
export class PartitionRelay {
  private readonly waiting = new Set<string>();
  private readonly unsaved = new Set<string>();
  private progress?: PartitionProgress;
  /** Set while the partition has to be compared with the progress before anything is sent. */
  private inDoubt = true;
  private working?: Promise<void>;
  private stopped = false;

  constructor(
    private readonly partition: number,
    private readonly kafka: Kafka,
    private readonly database: Database,
    private readonly stored: Progress,
    private readonly log: Log,
  ) {}

  /** Never fails: the next sweep tries again. */
  wake(tenant?: string): void {
    if (tenant !== undefined) this.waiting.add(tenant);
    if (this.inDoubt || this.waiting.size > 0) this.working ??= Promise.resolve().then(() => this.drain());
  }

  /** `end` may be out of date, so it is only a reason to look again. */
  suspect(end: number): void {
    if (end < (this.progress?.nextOffset ?? 0)) this.inDoubt = true;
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
        if (this.inDoubt) await this.compare();
        const [tenant] = this.waiting;
        if (tenant === undefined) return;
        this.waiting.delete(tenant);
        await this.publishPage(tenant).catch((error: unknown) => {
          if (hasCode(error, 'UNAVAILABLE')) throw error;
          this.log.trouble("a tenant's events cannot be published", error, { tenant });
        });
      }
    } catch (error) {
      this.inDoubt = true;
      if (!this.stopped) this.log.trouble('publishing failed, and will be tried again', error);
    } finally {
      this.working = undefined;
    }
  }

  private async compare(): Promise<void> {
    const progress = (this.progress ??= await this.stored.load(this.partition));
    const end = (await this.kafka.ends(this.kafka.topics.events))[this.partition] ?? 0;
    if (end < progress.nextOffset) await this.startAgain(progress);
    this.inDoubt = this.progress === undefined;
  }

  private async publishPage(tenant: string): Promise<void> {
    const { progress, partition } = this;
    if (!progress) return void this.waiting.add(tenant);
    const after = progress.positions.get(tenant) ?? 0;
    const events = await readEvents(this.database, tenant, after, after + EVENTS_PER_SEND);
    const last = events.at(-1);
    if (!last) return;
    const records = events.map((event) => ({ ...toRecord(event), partition }));
    const offset = await traced('publish', { kind: 'producer', tenant }, () =>
      this.kafka.send(this.kafka.topics.events, records),
    );
    if (offset < progress.nextOffset) return this.startAgain(progress);
    progress.nextOffset = offset + events.length;
    progress.positions.set(tenant, last.position);
    this.unsaved.add(tenant);
    if (events.length === EVENTS_PER_SEND) this.waiting.add(tenant);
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
    this.inDoubt = true;
    this.unsaved.clear();
  }
}
