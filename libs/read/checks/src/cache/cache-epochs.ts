import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { parseCursor } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { readEvents } from '#libs/store/event-log';
import { entry } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { holdsPseudonym } from '#libs/policy/domain';
import { Settings } from '#libs/shared/settings';
import { readIndexHead } from '#libs/store/answer-index';
import { decodeRelationship, updatesOf } from '#libs/infra/spicedb';
import type { Snapshot } from '../snapshot.js';
import { InvalidationLog } from './invalidation-log.js';
import { findDependents } from './dependents.js';
import { SchemaDependencies } from './schema-dependencies.js';

/** After a larger step, forgetting the tenant's answers is cheaper than finding out which still hold. */
const MAX_EVENTS_TO_FOLLOW = 2000;
const TENANTS_REMEMBERED = 1000;
const MAX_CHANGES_REMEMBERED = 200_000;

interface Place {
  readonly position: number;
  readonly cursor: string;
}

/**
 * A period in which one tenant's cached answers can be trusted: the schema stays the same, and every event has been
 * seen. A new schema, a restore or a long gap starts a new epoch, which drops all of the tenant's answers.
 */
export interface CacheEpoch {
  /** Unique in this process and part of every cache key, so that no answer outlives its epoch. */
  readonly id: number;
  readonly generation: number;
  readonly dependencies: SchemaDependencies;
  readonly invalidations: InvalidationLog;
  /** How far the log has been followed, and the projection cursor at that position. */
  position: number;
  cursor: string;
  /** Set while newer events are being read. */
  following?: Promise<void>;
}

/** Follows each tenant's log as far as its readers have got, noting what the events can have changed. */
@Injectable()
export class CacheEpochs {
  private readonly byTenant = new LRUCache<string, CacheEpoch>({ max: TENANTS_REMEMBERED });
  private readonly beginning = new Map<string, Promise<void>>();
  private nextId = 0;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /**
   * This tenant's cache epoch, caught up to the snapshot. Undefined if the snapshot is older or from another log: do
   * not cache then.
   */
  async caughtUpTo(snapshot: Snapshot): Promise<CacheEpoch | undefined> {
    const { provenance, tenant } = snapshot;
    const cursor = provenance?.cursor;
    if (!provenance || cursor === undefined) return undefined;
    const { generation, position } = provenance;
    for (let begun = false; ;) {
      const epoch = this.byTenant.get(tenant);
      if (epoch?.generation !== generation) {
        if (begun) return undefined;
        begun = true;
        const begin = (): Promise<void> =>
          this.beginAtIndex(snapshot, { position, cursor }).finally(() => this.beginning.delete(tenant));
        await entry(this.beginning, tenant, begin);
      } else if (epoch.position >= position) {
        return epoch.cursor === cursor ? epoch : undefined;
      } else {
        await (epoch.following ??= this.follow(snapshot, epoch, position, cursor).finally(() => {
          epoch.following = undefined;
        }));
      }
    }
  }

  /** Not for answering: it may be behind or ahead of any snapshot. */
  latestOf(tenant: string): CacheEpoch | undefined {
    return this.byTenant.peek(tenant);
  }

  forget(tenant: string): void {
    this.byTenant.delete(tenant);
  }

  /** The index's answers can be used only if the events since its head have been seen. */
  private async beginAtIndex(snapshot: Snapshot, now: Place): Promise<void> {
    const { position = 0, cursor = null } =
      (this.settings.index && (await readIndexHead(this.database, snapshot.tenant))) || {};
    this.begin(snapshot, cursor !== null && position < now.position ? { position, cursor } : now);
  }

  private begin({ tenant, model, provenance }: Snapshot, { position, cursor }: Place): void {
    const dependencies = SchemaDependencies.of(model);
    const invalidations = new InvalidationLog(dependencies, position);
    const generation = provenance?.generation ?? 0;
    this.byTenant.set(tenant, { id: this.nextId++, generation, dependencies, invalidations, position, cursor });
  }

  /** Ends the least used epochs, until all together have few enough changes on record. */
  private trim(): void {
    let changes = 0;
    for (const { invalidations } of this.byTenant.values()) changes += invalidations.size;
    while (changes > MAX_CHANGES_REMEMBERED) changes -= this.byTenant.pop()?.invalidations.size ?? changes;
  }

  private async follow(snapshot: Snapshot, epoch: CacheEpoch, position: number, cursor: string): Promise<void> {
    const { tenant } = snapshot;
    const near = position - epoch.position <= MAX_EVENTS_TO_FOLLOW;
    const [last, ...events] = near ? await readEvents(this.database, tenant, epoch.position - 1, position) : [];
    // The batch ids at both ends prove that this is the same log, and not one restored in its place.
    const unbroken =
      last?.batch === parseCursor(epoch.cursor)?.batch && events.at(-1)?.batch === parseCursor(cursor)?.batch;
    if (!unbroken || events.some((event) => policy.endsTenant(event)))
      return this.begin(snapshot, { position, cursor });
    const tuples = events.flatMap((event) => updatesOf(policy, tenant, event)).map(({ tuple }) => tuple);
    // An event that an erasure has rewritten no longer says whose answers it changed.
    if (tuples.some(holdsPseudonym)) return this.begin(snapshot, { position, cursor });
    const changed = tuples.map((tuple) => decodeRelationship(tenant, tuple));
    if (changed.every((relationship) => relationship !== undefined)) {
      void epoch.invalidations.record(changed, position, (search) => findDependents(snapshot, search));
    } else {
      epoch.invalidations.invalidateAll(position);
    }
    Object.assign(epoch, { position, cursor });
    this.trim();
  }
}
