import { Injectable } from '@nestjs/common';
import {
  Checkpoints,
  type Cursor,
  CURSOR_TYPE,
  cursorTuple,
  isRepairing,
  locate,
  parseCursor,
  type RepairState,
  START,
} from '#libs/store/checkpoints';
import { Database, type Sql } from '#libs/infra/database';
import { lockHead } from '#libs/store/event-log';
import { chunks, sleep, unavailable } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import { filtersOf, type Revision, SpiceDb, SpiceDbRefusal, type Tuple, type TupleUpdate } from '#libs/infra/spicedb';
import { planWrite, UPDATES_PER_WRITE } from './plan.js';
import { partsOfRepair } from './repairs.js';
import { StepReader } from './step-reader.js';

/** With more events than this to go, a projector that has lost the fence leaves the work to the winner. */
const LONG_WAY = 5000;
const WATCH_MS = 100;
/** A winner whose cursor stands still for this long has stopped. */
const STALLED_MS = 2000;
const CATCH_UP_MS = 10_000;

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
  /** Readers are already at this position, so no earlier state is of use to them. */
  readonly readableFrom?: number;
  /** It holds no lock, so it can wait while another projector does the work. */
  readonly patient?: boolean;
  readonly onProgress?: (cursor: Cursor) => void;
  /** Called before each write; it stops the run by throwing. */
  readonly beforeWrite?: () => void;
  readonly onSettled?: (cursor: Cursor, revision: Revision) => Promise<void>;
}

export interface ProjectOptions {
  /** Asks SpiceDB where it stands even if the checkpoint says that there is nothing to do. */
  readonly verify?: boolean;
  readonly signal?: AbortSignal;
  /** Told each cursor that is reached, whoever wrote it. */
  readonly onProgress?: (cursor: Cursor) => void;
}

function giveUpAfter(ms: number): () => void {
  const deadline = Date.now() + ms;
  return () => {
    if (Date.now() > deadline) throw unavailable('SpiceDB is still catching up with the log; try again');
  };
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
  async project(tenant: string, upTo: number, { verify, signal, onProgress }: ProjectOptions = {}): Promise<void> {
    const { generation, checkpoint } = await this.checkpoints.read(this.database, tenant);
    const announced = checkpoint?.position ?? 0;
    if (upTo <= announced && !verify) return;
    const run: Run = {
      sql: this.database,
      tenant,
      upTo: Math.max(upTo, announced),
      readableFrom: announced,
      patient: true,
      onProgress,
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
    const beforeWrite = giveUpAfter(timeoutMs);
    try {
      return (await this.run({ sql, tenant, upTo, beforeWrite })).revision;
    } catch (error) {
      throw error instanceof SpiceDbRefusal ? unavailable('SpiceDB is being refilled; try again', error) : error;
    }
  }

  /**
   * Makes the first write of a run's stored repair; `project` makes the others, if there are any. The head is locked
   * for this one write, or a busy tenant's events could win the fence every time.
   */
  async beginRepair(tenant: string, repair: string): Promise<void> {
    await this.database.transaction(async (sql) => {
      const upTo = (await lockHead(sql, tenant)).position;
      const run: Run = { sql, tenant, upTo, beforeWrite: giveUpAfter(CATCH_UP_MS) };
      await this.run(run, undefined, async (standing) => {
        const { value } = await partsOfRepair(sql, tenant, upTo, { run: repair, part: 0 }).next();
        if (!value) throw unavailable('the repair was discarded; run it again');
        return this.write(run, standing, value.updates, { ...standing.cursor, state: value.next });
      });
    });
  }

  /** `atEnd` makes one more write once the run has got there. */
  private async run(run: Run, believed?: Standing, atEnd?: (end: Standing) => Promise<Standing>): Promise<Standing> {
    for (let contested = false; ; believed = undefined) {
      try {
        const end = await this.advance(run, believed ?? (await (contested ? this.giveWay(run) : this.look(run))));
        return atEnd ? await atEnd(end) : end;
      } catch (error) {
        if (!(error instanceof SpiceDbRefusal && error.isLostFence)) throw error;
        // A belief that was merely out of date says nothing of a rival.
        contested = run.patient === true && believed === undefined;
      }
    }
  }

  /** Two projectors on one long stretch would spoil each other's writes, so the loser watches while the cursor moves. */
  private async giveWay(run: Run): Promise<Standing> {
    for (let last: Tuple | undefined, moved = Date.now(); ; await sleep(WATCH_MS)) {
      run.beforeWrite?.();
      const standing = await this.look(run);
      const { cursor, fence } = standing;
      run.onProgress?.(cursor);
      if (fence !== last) [last, moved] = [fence, Date.now()];
      const far = isRepairing(cursor) || run.upTo - cursor.position > LONG_WAY;
      if (!far || Date.now() - moved > STALLED_MS) return standing;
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
    let reader = new StepReader(run.sql, run.tenant, run.upTo);
    for (;;) {
      const { cursor } = standing;
      if (cursor.state === 'sweeping' || typeof cursor.state === 'object') {
        standing = await (cursor.state === 'sweeping'
          ? this.sweep(run, standing)
          : this.finishRepair(run, standing, cursor.state));
        reader = new StepReader(run.sql, run.tenant, run.upTo);
        continue;
      }
      const steps = await reader.after(cursor);
      if (steps.length === 0) return standing;
      const { updates, to } = planWrite(cursor, steps, run.readableFrom);
      [standing] = await Promise.all([this.write(run, standing, updates, to), reader.after(to)]);
    }
  }

  /** The cursor is unsettled from the first part to the last, so nobody reads or builds on a half-repaired state. */
  private async finishRepair(run: Run, standing: Standing, from: RepairState): Promise<Standing> {
    for await (const { updates, next } of partsOfRepair(run.sql, run.tenant, standing.cursor.position, from)) {
      standing = await this.write(run, standing, updates, { ...standing.cursor, state: next });
      if (next !== 'settled') continue;
      await this.checkpoints.outdateAll(run.sql);
      return standing;
    }
    // The rest is unknown. If that is because someone else finished it, this loses the fence.
    return this.restart(run, cursorTuple(run.tenant, standing.cursor));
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
    run.onProgress?.(to);
    if (to.state === 'settled') await run.onSettled?.(to, revision);
    return { cursor: to, fence: next, revision };
  }
}
