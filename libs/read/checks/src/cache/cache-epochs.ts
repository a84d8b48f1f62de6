import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { parseCursor } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { readEvents } from '#libs/store/event-log';
import { entry } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import type { SchemaModel } from '#libs/store/schema';
import { decodeRelationship, updatesOf } from '#libs/infra/spicedb';
import type { Provenance, Snapshot } from '../snapshot.js';
import { InvalidationLog } from './invalidation-log.js';
import { findDependents } from './dependents.js';
import { SchemaDependencies } from './schema-dependencies.js';

/** After a larger step, forgetting the tenant's answers is cheaper than finding out which still hold. */
const MAX_EVENTS_TO_FOLLOW = 2000;
const TENANTS_REMEMBERED = 1000;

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
  private readonly dependenciesByModel = new WeakMap<SchemaModel, SchemaDependencies>();
  private nextId = 0;

  constructor(private readonly database: Database) {}

  /**
   * This tenant's cache epoch, caught up to the snapshot. Undefined if the snapshot is older or from another log: do
   * not cache then.
   */
  async caughtUpTo(snapshot: Snapshot): Promise<CacheEpoch | undefined> {
    const { provenance, tenant } = snapshot;
    const cursor = provenance?.cursor;
    if (!provenance || cursor === undefined) return undefined;
    for (;;) {
      const epoch = this.byTenant.get(tenant);
      if (epoch?.generation !== provenance.generation) return this.begin(snapshot, provenance, cursor);
      if (epoch.position >= provenance.position) return epoch.cursor === cursor ? epoch : undefined;
      await (epoch.following ??= this.follow(snapshot, epoch, provenance.position, cursor).finally(() => {
        epoch.following = undefined;
      }));
    }
  }

  private begin({ tenant, model }: Snapshot, { generation, position }: Provenance, cursor: string): CacheEpoch {
    const dependencies = entry(this.dependenciesByModel, model, () => new SchemaDependencies(model));
    const epoch = {
      id: this.nextId++,
      generation,
      dependencies,
      invalidations: new InvalidationLog(dependencies, position),
      position,
      cursor,
    };
    this.byTenant.set(tenant, epoch);
    return epoch;
  }

  private async follow(snapshot: Snapshot, epoch: CacheEpoch, position: number, cursor: string): Promise<void> {
    const { tenant } = snapshot;
    const near = position - epoch.position <= MAX_EVENTS_TO_FOLLOW;
    const [last, ...events] = near ? await readEvents(this.database, tenant, epoch.position - 1, position) : [];
    // The batch ids at both ends prove that this is the same log, and not one restored in its place.
    const unbroken =
      last?.batch === parseCursor(epoch.cursor)?.batch && events.at(-1)?.batch === parseCursor(cursor)?.batch;
    if (!unbroken || events.some((event) => policy.endsTenant(event))) {
      this.byTenant.delete(tenant);
      return;
    }
    const changed = events
      .flatMap((event) => updatesOf(policy, tenant, event))
      .map(({ tuple }) => decodeRelationship(tenant, tuple));
    if (changed.every((relationship) => relationship !== undefined)) {
      void epoch.invalidations.record(changed, position, (search) => findDependents(snapshot, search));
    } else {
      epoch.invalidations.invalidateAll(position);
    }
    Object.assign(epoch, { position, cursor });
  }
}
