import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { sleep } from '#libs/shared/kernel';
import { Log, Metrics, traced } from '#libs/shared/runtime';
import { Checkpoints } from '#libs/store/checkpoints';
import { DUE_CHANGED, nextDueTenants, readHead } from '#libs/store/event-log';
import { Pipeline } from '#libs/write/pipeline';

/** A notification can be lost, and a start must still show within a second. */
const POLL_MS = 500;
const RETRY_MS = 1000;
/** Each holds a connection while it records. */
const TENANTS_AT_ONCE = 4;
const TENANTS_PER_LOOK = 1000;
/** A projector that shows nothing for this long is taken to be down, and a backlog no longer waits for it. */
const PACE_MS = 8000;

/**
 * Records starts, ends and scheduled changes when their time comes. Every command service runs one. They need not know
 * of each other: each reads what is due under the tenant's lock. Reads do not rely on any of them being on time.
 */
@Injectable()
export class Scheduler implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly working = new Map<string, Promise<void>>();
  /** The tenants whose last attempt failed, with the time of their next. */
  private readonly resting = new Map<string, number>();
  /** Where each tenant's log stood after the last transaction of a backlog. */
  private readonly recorded = new Map<string, number>();
  /** For a backlog that has waited in vain, the checkpoint's position then. */
  private readonly stalled = new Map<string, number>();
  private alarm = new AbortController();
  private stopped = false;
  private running?: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    metrics.gauge(
      'overdue_seconds',
      'How long the oldest unrecorded start, end or scheduled change has been due.',
      async () => {
        const [first] = await nextDueTenants(database, 1);
        return Math.max(0, -(first?.inMs ?? 0) / 1000);
      },
    );
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.database.listen(DUE_CHANGED, () => this.alarm.abort());
    this.running = this.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    this.alarm.abort();
    await this.running;
    await Promise.all(this.working.values());
  }

  /** Records all that is overdue in a tenant, and returns the log's last position. */
  async catchUp(tenant: string, signal?: AbortSignal): Promise<number> {
    while ((await this.pipeline.recordDue(tenant)) !== undefined) signal?.throwIfAborted();
    return (await readHead(this.database, tenant))?.position ?? 0;
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      const { signal } = (this.alarm = new AbortController());
      const pause = await this.startDue().catch((error: unknown) => {
        this.log.trouble('looking for due starts and ends failed', error);
        return POLL_MS;
      });
      await sleep(pause, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Gives overdue tenants a turn, those first that have not just had one. Returns how long nothing else is due. */
  private async startDue(): Promise<number> {
    const tenants = await nextDueTenants(this.database, TENANTS_PER_LOOK);
    const overdue = new Set(tenants.filter(({ inMs }) => inMs <= 0).map(({ tenant }) => tenant));
    for (const backlogs of [this.recorded, this.stalled])
      for (const tenant of backlogs.keys()) if (!overdue.has(tenant)) backlogs.delete(tenant);
    for (const [tenant, until] of this.resting) if (until <= Date.now()) this.resting.delete(tenant);
    const inTurn = [...[...overdue].filter((tenant) => !this.recorded.has(tenant)), ...this.recorded.keys()];
    for (const tenant of inTurn) {
      if (this.stopped || this.working.size >= TENANTS_AT_ONCE) break;
      if (!this.working.has(tenant) && !this.resting.has(tenant)) this.working.set(tenant, this.takeTurn(tenant));
    }
    return Math.min(POLL_MS, tenants.find(({ inMs }) => inMs > 0)?.inMs ?? POLL_MS);
  }

  /** Running far ahead of the projector would put every new command behind the whole backlog. */
  private async waitForProjector(tenant: string, position: number): Promise<void> {
    const visible = (await this.checkpoints.view(tenant)).checkpoint?.position ?? 0;
    if (this.stalled.get(tenant) === visible) return;
    for (const deadline = Date.now() + PACE_MS; Date.now() < deadline;) {
      if (this.stopped || (await this.checkpoints.reaches({ tenant, position }, POLL_MS))) return;
    }
    this.stalled.set(tenant, visible);
  }

  /** One transaction. It never fails: the tenant gets another turn. */
  private async takeTurn(tenant: string): Promise<void> {
    try {
      const previous = this.recorded.get(tenant);
      const position = await traced('schedule', { kind: 'consumer', tenant }, () => this.pipeline.recordDue(tenant));
      this.recorded.delete(tenant);
      if (position !== undefined) this.recorded.set(tenant, position);
      if (previous !== undefined) await this.waitForProjector(tenant, previous);
    } catch (error) {
      this.resting.set(tenant, Date.now() + RETRY_MS);
      this.log.trouble('recording starts and ends failed, and will be tried again', error, { tenant });
    } finally {
      this.working.delete(tenant);
      this.alarm.abort();
    }
  }
}
