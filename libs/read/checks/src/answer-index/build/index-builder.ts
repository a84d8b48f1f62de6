import { setMaxListeners } from 'node:events';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import { assertWanted, hasCode, Repeater, sleep } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import {
  countUnbuilt,
  type DueEntry,
  dueResources,
  dueSubjects,
  type IndexedPermission,
  type Lease,
  LEASE_MS,
  mustPrune,
  pruneChanges,
  releaseLease,
  renewLease,
  takeLease,
  type TakenLease,
  tenantsWithIndexWork,
  underLease,
  vacuumIndex,
  wantedPermissions,
} from '#libs/store/answer-index';
import { CheckCache } from '../../cache/check-cache.js';
import { positionOf, StaleSnapshot } from '../../snapshot.js';
import { Snapshots } from '../../snapshots.js';
import { definitionOf } from '../definitions.js';
import { Demands } from '../demands.js';
import { usesIndex } from '../index-reader.js';
import { addEntries, follow } from './follow.js';
import { Pace } from './pace.js';
import { Refresher } from './refresher.js';
import { Schedule } from './schedule.js';

const PAUSE_MS = 500;
const ENTRIES_PER_BATCH = 250;
/** A step goes on to no further permission after this long, so that the index stays close behind the log. */
const STEP_MS = 2000;
/** One process works on this many tenants at a time, which bounds its memory. */
const TENANTS_AT_ONCE = 4;
const STEPS_PER_VACUUM = 100;

/** What is kept between the steps on one tenant, for as long as nobody else touches its index. */
interface Work {
  readonly lease: Lease;
  /** A long build stays at one snapshot, where SpiceDB has partial results and entries can share lists. */
  pinned?: Refresher;
  readonly schedule: Schedule;
}

/** Builds the tenants' indexes and keeps them up with their logs. A lease gives each to one process at a time. */
@Injectable()
export class IndexBuilder implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly works = new LRUCache<string, Work>({ max: TENANTS_AT_ONCE });
  private readonly stepping = new Set<string>();
  private readonly stopping = new AbortController();
  private readonly pace: Pace;
  private repeater?: Repeater;
  private steps = 0;

  constructor(
    private readonly database: Database,
    private readonly snapshots: Snapshots,
    private readonly settings: Settings,
    private readonly log: Log,
    private readonly demands: Demands,
    cache: CheckCache,
  ) {
    this.pace = new Pace(() => cache.counts);
    setMaxListeners(0, this.stopping.signal);
  }

  onApplicationBootstrap(): void {
    if (!usesIndex(this.settings) || this.settings.role === 'command') return;
    this.repeater = new Repeater(
      PAUSE_MS,
      () => this.workWhileNeeded(),
      (error) => this.report(error),
    );
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.repeater?.stop();
    for (const { lease } of this.works.values()) await releaseLease(this.database, lease).catch(() => undefined);
  }

  /** Does a few seconds of the work that a tenant's index needs, unless someone else is at it. True if more is left. */
  async step(tenant: string): Promise<boolean> {
    if (this.stepping.has(tenant)) return false;
    this.stepping.add(tenant);
    try {
      const held = this.works.get(tenant);
      this.works.delete(tenant);
      const lease = await takeLease(this.database, tenant, held?.lease.token);
      return lease !== undefined && (await this.stepUnder(lease, held?.lease.token === lease.token ? held : undefined));
    } finally {
      this.stepping.delete(tenant);
    }
  }

  private async workWhileNeeded(): Promise<void> {
    for (let more = true; more && !this.stopping.signal.aborted;) {
      more = false;
      const tokens = [...this.works.values()].map(({ lease }) => lease.token);
      for (const tenant of await tenantsWithIndexWork(this.database, tokens))
        more = (await this.step(tenant).catch((error: unknown) => this.report(error, tenant))) || more;
    }
  }

  private async stepUnder(lease: TakenLease, work: Work = { lease, schedule: new Schedule() }): Promise<boolean> {
    const heartbeat = new Repeater(
      LEASE_MS / 3,
      () => renewLease(this.database, lease),
      () => undefined,
    );
    let more = false;
    try {
      more = await this.advance(lease, work);
    } finally {
      await heartbeat.stop();
      // Without room to remember the work, the lease would only keep this process out too.
      if (more && this.works.size < TENANTS_AT_ONCE) this.works.set(lease.tenant, work);
      else await releaseLease(this.database, lease);
    }
    // PGlite has no autovacuum.
    if (!this.database.shared && ++this.steps % STEPS_PER_VACUUM === 0) await vacuumIndex(this.database);
    return more;
  }

  private async advance(lease: TakenLease, work: Work): Promise<boolean> {
    const { database } = this;
    // Taken after the lease, so that it is no older than whatever last dropped the index.
    const snapshot = await this.snapshots.withNewest(lease.tenant, (it) => it.confirm(false).then(() => it));
    if (lease.cursor !== null) this.pace.noteEvents(Math.max(0, positionOf(snapshot) - lease.position));
    if (!(await this.paced(work, () => follow(database, lease, snapshot)))) return false;

    const all = await wantedPermissions(database, lease.tenant);
    const permissions = all.filter(({ fingerprint }) => fingerprint !== null);
    for (const permission of permissions.filter(({ ofHolders, enumerated }) => ofHolders && !enumerated))
      await this.paced(work, () => addEntries(database, lease, snapshot, permission));
    work.schedule.beginStep(await countUnbuilt(database, permissions));

    const fresh = new Refresher(snapshot, database, this.log, this.stopping.signal);
    const until = performance.now() + STEP_MS;
    const urgent = this.mostUseful(work, permissions);
    if (urgent) {
      for (let more = true; more && performance.now() < until;)
        more = await this.paced(work, () => this.refreshHolders(work, fresh, urgent));
      return true;
    }
    let more = false;
    for (const permission of work.schedule.inTurn(permissions)) {
      more = (await this.paced(work, () => this.keepUp(work, fresh, permission))) || more;
      if (performance.now() > until) return true;
    }
    return more;
  }

  /** With nobody waiting, the permissions go side by side, as they can then share SpiceDB's partial results. */
  private mostUseful({ schedule }: Work, permissions: readonly IndexedPermission[]): IndexedPermission | undefined {
    if (!this.pace.checksAreMissing) return undefined;
    return schedule.mostUseful(permissions, (it) => this.demands.missesOf(it.tenant, it));
  }

  /** False if nothing of the permission is due any more. */
  private async keepUp(work: Work, fresh: Refresher, permission: IndexedPermission): Promise<boolean> {
    const { database } = this;
    const subjects = await dueSubjects(database, permission, ENTRIES_PER_BATCH);
    const ofSubjects = await this.refresh(work, fresh, permission, subjects);
    const ofHolders = await this.refreshHolders(work, fresh, permission);
    if (await mustPrune(database, permission))
      await underLease(database, work.lease, (sql) => pruneChanges(sql, permission, positionOf(fresh.snapshot)));
    return ofSubjects > 0 || ofHolders;
  }

  private async refreshHolders(work: Work, fresh: Refresher, permission: IndexedPermission): Promise<boolean> {
    const started = performance.now();
    const due = await dueResources(this.database, permission, ENTRIES_PER_BATCH);
    const pinned = work.pinned && servable(work.pinned, permission, due).length * 2 > due.length && work.pinned;
    if (!pinned && due.length === ENTRIES_PER_BATCH) work.pinned = fresh;
    const refreshed = await this.refresh(work, pinned || fresh, permission, due);
    if (refreshed > 0) work.schedule.noteWork(permission, refreshed, performance.now() - started);
    return refreshed > 0;
  }

  /** Returns how many of the entries it got to. */
  private async refresh(
    { lease, schedule }: Work,
    refresher: Refresher,
    permission: IndexedPermission,
    due: readonly DueEntry[],
  ): Promise<number> {
    const entries = servable(refresher, permission, due);
    if (entries.length === 0) return 0;
    return refresher.refresh(lease, permission, entries, this.pace.lookupsAtOnce(schedule.task));
  }

  private async paced<T>({ schedule }: Work, action: () => Promise<T>): Promise<T> {
    const { signal } = this.stopping;
    assertWanted(signal);
    const started = performance.now();
    const result = await action();
    const rest = this.pace.restAfter(performance.now() - started, schedule.task);
    // It also gives requests a turn, which PGlite's queries do not.
    await sleep(rest, undefined, { signal }).catch(() => undefined);
    return result;
  }

  /** Checks go on without the index, and they report whatever is wrong with SpiceDB or Postgres. */
  private report(error: unknown, tenant?: string): false {
    if (!(error instanceof StaleSnapshot || hasCode(error, 'UNAVAILABLE')))
      this.log.error('keeping up the index failed', error, { tenant });
    return false;
  }
}

/** An earlier snapshot can fill entries if its schema defines the permission alike, and no change since is forgotten. */
function servable({ snapshot }: Refresher, permission: IndexedPermission, due: readonly DueEntry[]): DueEntry[] {
  const position = positionOf(snapshot);
  const isAlike = definitionOf(snapshot.model, permission)?.fingerprint === permission.fingerprint;
  return isAlike && position >= permission.floor ? due.filter((it) => it.due <= position) : [];
}
