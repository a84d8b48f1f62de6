import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Runs } from '#libs/admin/operations';
import { Database } from '#libs/infra/database';
import { Kafka } from '#libs/infra/kafka';
import { SpiceDb } from '#libs/infra/spicedb';
import { entry, Repeater } from '#libs/shared/kernel';
import { Log, Metrics } from '#libs/shared/runtime';
import { Checkpoints } from '#libs/store/checkpoints';
import { countUnfinishedErasures, nextErasure } from '#libs/store/event-log';
import { ERASURE_STEPS, type Stores } from './steps.js';

const POLL_MS = 500;

/**
 * Removes from the stores the ids of the users that EraseUser has ended. Every command service runs one. It keeps no
 * progress: until its last step an erasure counts as not begun, so a process may die at any point.
 */
@Injectable()
export class Eraser implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stores: Stores;
  private readonly attempts = new Map<string, Promise<string | undefined>>();
  private repeater?: Repeater;
  private stopped = false;

  constructor(
    database: Database,
    spicedb: SpiceDb,
    kafka: Kafka,
    checkpoints: Checkpoints,
    runs: Runs,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.stores = { database, spicedb, kafka, checkpoints, runs };
    metrics.gauge('unfinished_erasures', 'Erased users whose ids are still stored.', async () =>
      (await countUnfinishedErasures(database)).reduce((sum, { erasures }) => sum + erasures, 0),
    );
  }

  onApplicationBootstrap(): void {
    const trouble = (error: unknown): void => this.log.trouble('looking for unfinished erasures failed', error);
    this.repeater = new Repeater(POLL_MS, () => this.finishAll(), trouble);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await this.repeater?.stop();
    await Promise.allSettled(this.attempts.values());
  }

  /** Tries a tenant's earliest unfinished erasure, or joins the attempt under way. Says what it has to wait for, if anything. */
  attempt(tenant: string): Promise<string | undefined> {
    return entry(this.attempts, tenant, () => this.runSteps(tenant).finally(() => this.attempts.delete(tenant)));
  }

  /** Tenants take turns, so that a whole year of leavers in one does not hold up the others. */
  private async finishAll(): Promise<void> {
    for (let advanced = true; advanced && !this.stopped; await nextTurn()) {
      advanced = false;
      for (const { tenant } of await countUnfinishedErasures(this.stores.database)) {
        try {
          if ((await this.attempt(tenant)) === undefined) advanced = true;
        } catch (error) {
          this.log.trouble('an erasure failed, and will be tried again', error, { tenant });
        }
      }
    }
  }

  private async runSteps(tenant: string): Promise<string | undefined> {
    const erasure = await nextErasure(this.stores.database, tenant);
    if (!erasure) return undefined;
    for (const { awaits, run } of ERASURE_STEPS) {
      if (this.stopped || (await run(erasure, this.stores)) === false) return awaits;
      // PGlite answers without leaving this turn, and other requests are waiting.
      await nextTurn();
    }
    this.log.info('a user was erased', { tenant, position: erasure.position });
    return undefined;
  }
}
