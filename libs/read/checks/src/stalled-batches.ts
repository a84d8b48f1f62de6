import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import { Projector } from '#libs/projection/projector';
import { Log } from '#libs/shared/runtime';
import { type Cursor, formatCursor } from '#libs/store/checkpoints';
import { endOfNextBatch } from '#libs/store/event-log';

/** A projector that is at work moves the cursor more often than this. Racing a slow one is wasteful, but safe. */
const STALLED_MS = 1000;
const TENANTS_REMEMBERED = 1000;

/**
 * Finishes a batch that a projector left half applied. Readers can take no new snapshot of such a tenant, so without
 * this their checks would stop, once the last snapshot is outdated, for as long as no projector runs.
 */
@Injectable()
export class StalledBatches implements OnModuleDestroy {
  private readonly seen = new LRUCache<string, { cursor: string; since: number }>({ max: TENANTS_REMEMBERED });
  private readonly finishing = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly database: Database,
    private readonly projector: Projector,
    private readonly log: Log,
  ) {}

  /** Call it each time a reader is held up by a cursor that is not settled. */
  notice(tenant: string, cursor: Cursor): void {
    const [seen, text] = [this.seen.get(tenant), formatCursor(cursor)];
    if (seen?.cursor !== text) return void this.seen.set(tenant, { cursor: text, since: performance.now() });
    if (performance.now() - seen.since < STALLED_MS || this.finishing.has(tenant)) return;
    this.seen.delete(tenant);
    this.finishing.set(
      tenant,
      this.finish(tenant, cursor).finally(() => this.finishing.delete(tenant)),
    );
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.finishing.values());
  }

  private async finish(tenant: string, { position, state }: Cursor): Promise<void> {
    const { signal } = this.stopping;
    this.log.warn('no projector is finishing a half-applied batch, so this process does', { tenant });
    try {
      // A sweep and a repair end at the position where they began.
      const end = typeof state === 'number' ? await endOfNextBatch(this.database, tenant, position) : undefined;
      await this.projector.project(tenant, end ?? position, { verify: true, signal });
    } catch (error) {
      if (!signal.aborted) this.log.trouble('finishing a batch failed, and will be tried again', error, { tenant });
    }
  }
}
