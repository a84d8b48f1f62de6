import { Injectable } from '@nestjs/common';
import { Checkpoints, type Cursor, CURSOR_TYPE, cursorTuple, locate, parseCursor, START } from '#libs/checkpoints';
import { Database, type Sql } from '#libs/database';
import { readEvents } from '#libs/event-log';
import { chunks, unavailable } from '#libs/kernel';
import { policy } from '#libs/policy';
import { Log } from '#libs/runtime';
import { SchemaStore } from '#libs/schema';
import {
  filtersOf,
  type Revision,
  SpiceDb,
  SpiceDbRefusal,
  type Tuple,
  type TupleUpdate,
  updatesOf,
} from '#libs/spicedb';
import { planWrite, type Step, UPDATES_PER_WRITE } from './plan.js';

const EVENTS_PER_READ = 1000;

/** Where SpiceDB stands for one tenant. With no revision, that is a belief which the next write will test. */
interface Standing {
  readonly cursor: Cursor;
  /** The cursor relationship that is there, if any. */
  readonly fence?: Tuple;
  readonly revision?: Revision;
}

interface Run {
  readonly sql: Sql;
  readonly tenant: string;
  readonly upTo: number;
  /** Called before each write; it stops the run by throwing. */
  readonly beforeWrite?: () => void;
  readonly onSettled?: (cursor: Cursor, revision: Revision) => Promise<void>;
}

export interface ProjectOptions {
  /** Asks SpiceDB where it stands even if the checkpoint says that there is nothing to do. */
  readonly verify?: boolean;
  readonly signal?: AbortSignal;
}

/**
 * Applies the log to SpiceDB. Every write moves the tenant's cursor on condition that it is still where the
 * writer last saw it, so any number of projectors may run, pause or die at any point: a loser looks again.
 */
@Injectable()
export class Projector {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly log: Log,
  ) {}

  /** Applies a tenant's log up to a position, and makes each completed batch visible. */
  async project(tenant: string, upTo: number, { verify, signal }: ProjectOptions = {}): Promise<void> {
    const { generation, checkpoint } = await this.checkpoints.read(this.database, tenant);
    const announced = checkpoint?.position ?? 0;
    if (upTo <= announced && !verify) return;
    const run: Run = {
      sql: this.database,
      tenant,
      upTo: Math.max(upTo, announced),
      beforeWrite: () => signal?.throwIfAborted(),
      onSettled: async (cursor, revision) => {
        if (cursor.position >= Math.max(announced, 1))
          await this.checkpoints.announce(tenant, cursor, revision, generation);
      },
    };
    const cursor = verify ? undefined : parseCursor(checkpoint?.cursor ?? '');
    try {
      await this.run(run, cursor && { cursor, fence: cursorTuple(tenant, cursor) });
    } catch (error) {
      if (!(error instanceof SpiceDbRefusal && error.isMissingSchema)) throw error;
      this.log.trouble('SpiceDB has lost its schema; refilling it from the log', error);
      await this.schemas.reinstall();
      await this.run(run);
    }
  }

  /**
   * A revision that holds a tenant's log up to a position, for a caller inside a transaction. It applies what
   * is missing itself, so it does not depend on Kafka. Undefined if the log is empty.
   */
  async revisionAt(sql: Sql, tenant: string, upTo: number, timeoutMs: number): Promise<Revision | undefined> {
    if (upTo === 0) return undefined;
    const deadline = Date.now() + timeoutMs;
    const beforeWrite = (): void => {
      if (Date.now() > deadline) throw unavailable('SpiceDB is still catching up with the log; try again');
    };
    try {
      return (await this.run({ sql, tenant, upTo, beforeWrite })).revision;
    } catch (error) {
      throw error instanceof SpiceDbRefusal ? unavailable('SpiceDB is being refilled; try again', error) : error;
    }
  }

  private async run(run: Run, believed?: Standing): Promise<Standing> {
    for (; ; believed = undefined) {
      try {
        return await this.advance(run, believed ?? (await this.look(run)));
      } catch (error) {
        if (!(error instanceof SpiceDbRefusal && error.isLostFence)) throw error;
      }
    }
  }

  private async look(run: Run): Promise<Standing> {
    const { sql, tenant } = run;
    const location = await locate(sql, this.spicedb, tenant);
    if (location.kind === 'absent') return { cursor: START };
    if (location.kind === 'foreign') {
      this.log.warn('SpiceDB holds a tenant that did not come from this log; rebuilding it', { tenant });
      return this.restart(run, location.tuple);
    }
    const { cursor, revision } = location;
    // Whoever wrote this may have died before announcing it.
    if (cursor.state === 'settled') await run.onSettled?.(cursor, revision);
    return { cursor, revision, fence: cursorTuple(tenant, cursor) };
  }

  /** Replaces whatever cursors a tenant has with one that says to sweep and begin again. */
  private async restart({ tenant }: Run, seen: Tuple): Promise<Standing> {
    const cursor: Cursor = { ...START, state: 'sweeping' };
    const fence = cursorTuple(tenant, cursor);
    const strays: Tuple[] = [];
    for await (const { tuples } of this.spicedb.read({ type: CURSOR_TYPE, id: tenant })) strays.push(...tuples);
    const deletions = strays.filter((tuple) => tuple !== fence).map((tuple) => ({ tuple, present: false }));
    const updates = [...deletions.slice(0, UPDATES_PER_WRITE), { tuple: fence, present: true }];
    return { cursor, fence, revision: await this.spicedb.write(updates, { present: seen }) };
  }

  private async advance(run: Run, standing: Standing): Promise<Standing> {
    let steps: Step[] = [];
    for (;;) {
      const { position, state } = standing.cursor;
      if (state === 'sweeping') {
        standing = await this.sweep(run, standing);
        continue;
      }
      if (position >= run.upTo) return standing;
      steps = steps.filter((step) => step.position > position);
      if (steps.length === 0) steps = await this.readSteps(run, position);
      if (steps.length === 0) return standing;
      const { updates, to } = planWrite(standing.cursor, steps);
      standing = await this.write(run, standing, updates, to);
    }
  }

  private async readSteps({ sql, tenant, upTo }: Run, after: number): Promise<Step[]> {
    const events = await readEvents(sql, tenant, after, Math.min(upTo, after + EVENTS_PER_READ));
    return events.map((event) => ({
      ...event,
      endsTenant: policy.endsTenant(event),
      updates: updatesOf(policy, tenant, event),
    }));
  }

  private async sweep(run: Run, standing: Standing): Promise<Standing> {
    for (const filter of filtersOf(run.tenant)) {
      for await (const { tuples } of this.spicedb.read(filter)) {
        for (const part of chunks(tuples, UPDATES_PER_WRITE)) {
          const deletions = part.map((tuple) => ({ tuple, present: false }));
          await this.write(run, standing, deletions, standing.cursor);
        }
      }
    }
    return this.write(run, standing, [], { ...standing.cursor, state: 'settled' });
  }

  private async write(run: Run, { fence }: Standing, updates: TupleUpdate[], to: Cursor): Promise<Standing> {
    run.beforeWrite?.();
    const next = cursorTuple(run.tenant, to);
    const leave = fence === undefined || fence === next ? [] : [{ tuple: fence, present: false }];
    const revision = await this.spicedb.write(
      [...updates, ...leave, { tuple: next, present: true }],
      fence === undefined ? { absent: { type: CURSOR_TYPE, id: run.tenant } } : { present: fence },
    );
    if (to.state === 'settled') await run.onSettled?.(to, revision);
    return { cursor: to, fence: next, revision };
  }
}
