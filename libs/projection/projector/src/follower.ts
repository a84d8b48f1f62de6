import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Checkpoints, heldCursors, isRepairing, laggingLogs, SUSPECTED } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { holdsMoreRelationshipsThan, listHeads } from '#libs/store/event-log';
import { MAPPING_VERSION } from '#libs/policy/bundled';
import { Repeater } from '#libs/shared/kernel';
import { Log, Metrics, traced } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import { SpiceDb } from '#libs/infra/spicedb';
import { EventFeed } from './event-feed.js';
import { Projector } from './projector.js';
import { TableUpgrade } from './table-upgrade.js';

const SWEEP_MS = 1000;
const AUDIT_MS = 5000;
/** The embedded SpiceDB is known to serve well up to this many relationships; see docs/performance.md. */
const EMBEDDED_SIZE_LIMIT = 20_000;
const SIZE_CHECK_MS = 60_000;

interface Work {
  /** Set when the tenant needs another round after the present one. */
  again: boolean;
  verify: boolean;
  done: Promise<void>;
}

/** Keeps every tenant projected: each on its own, so that one tenant's trouble does not hold up the others. */
@Injectable()
export class Follower implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly working = new Map<string, Work>();
  private readonly stopping = new AbortController();
  private repeaters: Repeater[] = [];
  private warnedOfSize = false;

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly projector: Projector,
    private readonly feed: EventFeed,
    private readonly schemas: SchemaStore,
    private readonly checkpoints: Checkpoints,
    private readonly tableUpgrade: TableUpgrade,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    metrics.gauge('projection_lag_events', 'Events in the log that are not visible yet.', async () =>
      (await laggingLogs(database)).reduce((sum, { lag }) => sum + lag, 0),
    );
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.feed.watch((tenant) => void this.wake(tenant));
    await this.database.listen(SUSPECTED, (tenant) => void this.wake(tenant, true));
    const every = (ms: number, what: string, task: () => Promise<void>): Repeater =>
      new Repeater(ms, task, (error) => this.log.trouble(`${what} failed`, error));
    if (this.spicedb.embedded) {
      for (const { tenant } of await listHeads(this.database)) await this.wake(tenant, true);
      this.repeaters.push(every(SIZE_CHECK_MS, 'counting relationships', () => this.warnOfSize()));
    } else {
      this.repeaters.push(every(AUDIT_MS, 'comparing cursors with checkpoints', () => this.audit()));
    }
    // During a rolling upgrade, a process of the earlier release may still create a tenant.
    this.repeaters.push(every(AUDIT_MS, 'upgrading the derived tables', () => this.tableUpgrade.run()));
    this.repeaters.push(every(SWEEP_MS, 'looking for unprojected events', () => this.sweep()));
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.repeaters.map((repeater) => repeater.stop()));
    await Promise.all([...this.working.values()].map(({ done }) => done));
  }

  /** Projects a tenant as far as the feed has delivered. It never fails: the next sweep or audit tries again. */
  wake(tenant: string, verify = false): Promise<void> {
    let work = this.working.get(tenant);
    if (work) {
      work.again = true;
      work.verify ||= verify;
    } else {
      work = { again: true, verify, done: Promise.resolve() };
      this.working.set(tenant, work);
      work.done = this.drain(tenant, work);
    }
    return work.done;
  }

  private async drain(tenant: string, work: Work): Promise<void> {
    const { signal } = this.stopping;
    try {
      while (work.again && !signal.aborted) {
        // Batches that were committed together are delivered one by one, and should share a write.
        await nextTurn();
        const { verify } = work;
        work.again = work.verify = false;
        const upTo = await this.feed.lastPosition(tenant);
        await traced('project', { kind: 'consumer', tenant }, () =>
          this.projector.project(tenant, upTo, { verify, signal }),
        );
      }
    } catch (error) {
      if (!signal.aborted) this.log.trouble('projection failed, and will be tried again', error, { tenant });
    } finally {
      this.working.delete(tenant);
    }
  }

  /** Catches what a lost notification or a failed attempt left behind. */
  private async sweep(): Promise<void> {
    for (const { tenant } of await this.feed.behind()) if (!this.working.has(tenant)) void this.wake(tenant);
  }

  /** Notices an emptied or restored SpiceDB, an unfinished repair or an old mapping, even while nobody reads or writes. */
  private async audit(): Promise<void> {
    // Checkpoints are read first, so a cursor that is behind one has really gone back.
    const announced = await this.checkpoints.positions();
    const held = await heldCursors(this.spicedb);
    const known = new Set(announced.map(({ tenant }) => tenant));
    for (const [tenant, cursor] of held) {
      const outdated = known.has(tenant) && cursor !== undefined && cursor.mapping < MAPPING_VERSION;
      if (outdated || isRepairing(cursor)) void this.wake(tenant, true);
    }
    const lost = announced.filter(
      ({ tenant, position }) => (held.get(tenant)?.position ?? 0) < position && !this.working.has(tenant),
    );
    if (lost.length === 0) return;
    this.log.warn('SpiceDB has lost data; refilling it from the log', { tenants: lost.length });
    await this.schemas.reinstall();
    for (const { tenant } of lost) void this.wake(tenant, true);
  }

  private async warnOfSize(): Promise<void> {
    if (this.warnedOfSize) return;
    this.warnedOfSize = await holdsMoreRelationshipsThan(this.database, EMBEDDED_SIZE_LIMIT);
    if (!this.warnedOfSize) return;
    this.log.warn(
      `the embedded SpiceDB holds over ${EMBEDDED_SIZE_LIMIT} relationships and slows down with each; set HALLPASS_SPICEDB_ENDPOINT`,
    );
  }
}
