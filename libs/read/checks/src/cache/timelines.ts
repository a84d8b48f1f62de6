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
import { ChangeMarks } from './change-marks.js';
import { findDependents } from './dependents.js';
import { SchemaReach } from './reach.js';

/** After a larger step, forgetting the tenant's answers is cheaper than finding out which still hold. */
const MAX_EVENTS_TO_FOLLOW = 2000;
const TENANTS_REMEMBERED = 1000;

/** An unbroken stretch of one tenant's log under one schema. Answers are remembered only within one. */
export interface Timeline {
  /** Unique in this process, so that no answer outlives its timeline. */
  readonly id: number;
  readonly generation: number;
  readonly reach: SchemaReach;
  readonly marks: ChangeMarks;
  position: number;
  cursor: string;
  following?: Promise<void>;
}

/** Follows each tenant's log as far as its readers have got, noting what the events can have changed. */
@Injectable()
export class Timelines {
  private readonly byTenant = new LRUCache<string, Timeline>({ max: TENANTS_REMEMBERED });
  private readonly reaches = new WeakMap<SchemaModel, SchemaReach>();
  private nextId = 0;

  constructor(private readonly database: Database) {}

  /** The timeline that has reached this snapshot, or undefined if the snapshot is not on the present one. */
  async reaching(snapshot: Snapshot): Promise<Timeline | undefined> {
    const { provenance, tenant } = snapshot;
    const cursor = provenance?.cursor;
    if (!provenance || cursor === undefined) return undefined;
    for (;;) {
      const timeline = this.byTenant.get(tenant);
      if (timeline?.generation !== provenance.generation) return this.begin(snapshot, provenance, cursor);
      if (timeline.position >= provenance.position) return timeline.cursor === cursor ? timeline : undefined;
      await (timeline.following ??= this.follow(snapshot, timeline, provenance.position, cursor).finally(() => {
        timeline.following = undefined;
      }));
    }
  }

  private begin({ tenant, model }: Snapshot, { generation, position }: Provenance, cursor: string): Timeline {
    const reach = entry(this.reaches, model, () => new SchemaReach(model));
    const timeline = {
      id: this.nextId++,
      generation,
      reach,
      marks: new ChangeMarks(reach, position),
      position,
      cursor,
    };
    this.byTenant.set(tenant, timeline);
    return timeline;
  }

  private async follow(snapshot: Snapshot, timeline: Timeline, position: number, cursor: string): Promise<void> {
    const { tenant } = snapshot;
    const near = position - timeline.position <= MAX_EVENTS_TO_FOLLOW;
    const [last, ...events] = near ? await readEvents(this.database, tenant, timeline.position - 1, position) : [];
    // The batch ids at both ends prove that this is the same log, and not one restored in its place.
    const unbroken =
      last?.batch === parseCursor(timeline.cursor)?.mark && events.at(-1)?.batch === parseCursor(cursor)?.mark;
    if (!unbroken || events.some((event) => policy.endsTenant(event))) {
      this.byTenant.delete(tenant);
      return;
    }
    const changed = events
      .flatMap((event) => updatesOf(policy, tenant, event))
      .map(({ tuple }) => decodeRelationship(tenant, tuple));
    if (changed.every((relationship) => relationship !== undefined)) {
      void timeline.marks.mark(changed, position, (search) => findDependents(snapshot, search));
    } else {
      timeline.marks.markAll(position);
    }
    Object.assign(timeline, { position, cursor });
  }
}
