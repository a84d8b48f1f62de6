import { Injectable } from '@nestjs/common';
import { dropIndex } from '#libs/store/answer-index';
import {
  Checkpoints,
  type Cursor,
  CURSOR_TYPE,
  cursorTuple,
  hasOwnMapping,
  importMarker,
  isImport,
  isRepairing,
  locate,
  parseCursor,
  type RepairState,
  START,
} from '#libs/store/checkpoints';
import { Database, type Sql } from '#libs/infra/database';
import { MAPPING_VERSION } from '#libs/policy/bundled';
import { lockHead, readEvents } from '#libs/store/event-log';
import { chunks, sleep, splitRef, unavailable } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import {
  filtersOf,
  type Revision,
  SpiceDb,
  SpiceDbRefusal,
  splitTuple,
  type Tuple,
  type TupleUpdate,
} from '#libs/infra/spicedb';
import { FencedWriter } from './fenced-writer.js';
import { Importer } from './importer.js';
import { findLastDeletions } from './last-deletions.js';
import { planImport, planWrite, UPDATES_PER_IMPORT, UPDATES_PER_WRITE } from './plan.js';
import { PseudonymCheck } from './pseudonym-check.js';
import { remappingUpdates } from './remapping.js';
import { partsOfRepair } from './repairs.js';
import { StepReader } from './step-reader.js';

/** With more events than this to apply, a projector whose write was overtaken leaves the work to the other one. */
const LARGE_BACKLOG = 5000;
const WATCH_MS = 100;
/** If the cursor stands still for this long, the other projector is taken to have stopped. */
const STALLED_MS = 2000;
const IMPORT_STALLED_MS = 5000;
const CATCH_UP_MS = 10_000;

/** A tenant's cursor in SpiceDB. Without a revision it is only assumed, and the next write's precondition tests it. */
interface CursorState {
  readonly cursor: Cursor;
  /** The cursor as a relationship, which the next write requires to be there. Undefined if SpiceDB has none. */
  readonly fence?: Tuple;
  readonly revision?: Revision;
}

interface Run {
  readonly sql: Sql;
  readonly tenant: string;
  readonly upTo: number;
  /** Readers are already at this position, so no earlier state is of use to them. */
  readonly readableFrom?: number;
  /** The caller holds no lock, so the run may wait while another projector does the work. */
  readonly mayWait?: boolean;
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
 * writer last saw it, so any number of projectors may run, pause or die at any point. One whose write fails that
 * condition (it has "lost the fence") reads the cursor again and goes on from there.
 */
@Injectable()
export class Projector {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly writer: FencedWriter,
    private readonly importer: Importer,
    private readonly log: Log,
  ) {}

  /** Applies a tenant's log up to a position, and makes each completed batch visible. */
  async project(tenant: string, upTo: number, { verify, signal, onProgress }: ProjectOptions = {}): Promise<void> {
    const { generation, checkpoint } = await this.checkpoints.read(this.database, tenant);
    const announced = checkpoint?.position ?? 0;
    const announcedCursor = checkpoint && parseCursor(checkpoint.cursor);
    if (announcedCursor && !hasOwnMapping(announcedCursor)) verify = true;
    if (upTo <= announced && !verify) return;
    const run: Run = {
      sql: this.database,
      tenant,
      upTo: Math.max(upTo, announced),
      readableFrom: announced,
      mayWait: true,
      onProgress,
      beforeWrite: () => signal?.throwIfAborted(),
      onSettled: async (cursor, revision) => {
        if (cursor.position >= Math.max(announced, 1))
          await this.checkpoints.announce(tenant, cursor, revision, generation);
      },
    };
    const cursor = verify ? undefined : announcedCursor;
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
      await this.run(run, undefined, async (current) => {
        const { value } = await partsOfRepair(sql, tenant, upTo, { run: repair, part: 0 }).next();
        if (!value) throw unavailable('the repair was discarded; run it again');
        return this.write(run, current, value.updates, { ...current.cursor, state: value.next });
      });
    });
  }

  /** Applies the log up to `run.upTo`, retrying after a lost fence. `atEnd` then makes one more write. */
  private async run(
    run: Run,
    assumed?: CursorState,
    atEnd?: (end: CursorState) => Promise<CursorState>,
  ): Promise<CursorState> {
    for (let contested = false; ; assumed = undefined) {
      try {
        let start = assumed ?? (await (contested ? this.waitForOtherProjector(run) : this.readCursor(run)));
        if (isImport(start.cursor.state) && !contested) {
          if (!run.mayWait) throw unavailable('SpiceDB is being refilled; try again');
          start = await this.waitForOtherProjector(run);
        }
        const end = await this.advance(run, start);
        return atEnd ? await atEnd(end) : end;
      } catch (error) {
        if (!(error instanceof SpiceDbRefusal && error.isLostFence)) throw error;
        // If the cursor was only assumed, the failure does not show that another projector is at work.
        contested = run.mayWait === true && assumed === undefined;
      }
    }
  }

  /** Two projectors on one large backlog would keep failing each other's writes, so this one waits while the cursor moves. */
  private async waitForOtherProjector(run: Run): Promise<CursorState> {
    for (let last: Tuple | undefined, moved = Date.now(); ; await sleep(WATCH_MS)) {
      run.beforeWrite?.();
      const current = await this.readCursor(run);
      const { cursor, fence } = current;
      run.onProgress?.(cursor);
      if (fence !== last) [last, moved] = [fence, Date.now()];
      const importing = isImport(cursor.state);
      const backlogged = importing || isRepairing(cursor) || run.upTo - cursor.position > LARGE_BACKLOG;
      if (!backlogged || Date.now() - moved > (importing ? IMPORT_STALLED_MS : STALLED_MS)) return current;
    }
  }

  private async readCursor(run: Run): Promise<CursorState> {
    const { sql, tenant } = run;
    const location = await locate(sql, this.spicedb, tenant);
    if (location.kind === 'absent') return { cursor: START };
    if (location.kind === 'foreign') {
      this.log.warn('SpiceDB holds a tenant that did not come from this log; rebuilding it', { tenant });
      return this.restart(run, location.tuple);
    }
    const { cursor, revision } = location;
    if (cursor.mapping > MAPPING_VERSION)
      throw unavailable('a later release projects this tenant; upgrade this process');
    // Whoever wrote this may have died before announcing it.
    if (cursor.state === 'settled' && hasOwnMapping(cursor)) await run.onSettled?.(cursor, revision);
    return { cursor, revision, fence: cursorTuple(tenant, cursor) };
  }

  /** Replaces whatever cursors a tenant has with one that says to sweep and begin again. */
  private async restart({ tenant }: Run, seen: Tuple): Promise<CursorState> {
    const cursor: Cursor = { ...START, state: 'sweeping' };
    const fence = cursorTuple(tenant, cursor);
    const strays: Tuple[] = [];
    for await (const { tuples } of this.spicedb.read({ type: CURSOR_TYPE, id: tenant })) strays.push(...tuples);
    const removed = strays.filter((tuple) => tuple !== fence).slice(0, UPDATES_PER_WRITE / 2);
    const imports = new Set(
      removed.map((it) => parseCursor(splitRef(splitTuple(it).subject).id)?.state).filter(isImport),
    );
    const updates = [
      ...removed.map((tuple) => ({ tuple, present: false })),
      ...[...[...imports].map(importMarker), fence].map((tuple) => ({ tuple, present: true })),
    ];
    return { cursor, fence, revision: await this.spicedb.write(updates, { present: seen }) };
  }

  private async advance(run: Run, current: CursorState): Promise<CursorState> {
    let importsFrom = this.spicedb.canImport ? 0 : Infinity;
    const { position, state } = current.cursor;
    if (isImport(state)) {
      // Another projector has stalled in an import. Plain writes come next, so that two slow ones cannot stop each other for good.
      current = await this.write(run, current, [{ tuple: importMarker(state), present: true }], {
        ...current.cursor,
        state: 0,
      });
      importsFrom += position + 1;
    }
    if (!hasOwnMapping(current.cursor)) current = await this.remap(run, current);
    const { readableFrom = 0 } = run;
    let reader = await this.readerFrom(run, current.cursor);
    const pseudonyms = new PseudonymCheck(this.spicedb);
    for (;;) {
      const { cursor } = current;
      if (cursor.state === 'sweeping' || typeof cursor.state === 'object') {
        current = await (cursor.state === 'sweeping'
          ? this.sweep(run, current)
          : this.finishRepair(run, current, cursor.state));
        reader = await this.readerFrom(run, current.cursor);
        continue;
      }
      const refills = cursor.position >= importsFrom && cursor.position + 1 < readableFrom;
      const steps = await reader.after(cursor, refills ? UPDATES_PER_IMPORT : UPDATES_PER_WRITE);
      if (steps.length === 0) return current;
      if (!(await pseudonyms.passes(cursor, steps)))
        return this.advance(run, await this.restart(run, cursorTuple(run.tenant, cursor)));
      const bulk = refills ? planImport(cursor, steps, readableFrom) : undefined;
      if (bulk) {
        const importing = this.importer.apply(cursor, bulk, async (updates, to) => {
          current = await this.write(run, current, updates, to);
        });
        const [answered] = await Promise.all([importing, reader.after(bulk.to, UPDATES_PER_IMPORT)]);
        if (!answered) importsFrom = Infinity;
        continue;
      }
      const { updates, to } = planWrite(cursor, steps, run.readableFrom);
      [current] = await Promise.all([this.write(run, current, updates, to), reader.after(to)]);
    }
  }

  private async readerFrom({ sql, tenant, upTo, readableFrom = 0 }: Run, cursor: Cursor): Promise<StepReader> {
    const empty = cursor.position === 0 && cursor.state === 'settled';
    return new StepReader(sql, tenant, upTo, empty ? await findLastDeletions(sql, tenant, readableFrom) : undefined);
  }

  /** Rewrites the relations that an earlier mapping filled differently. The cursor keeps its old mapping until the end. */
  private async remap(run: Run, current: CursorState): Promise<CursorState> {
    const { sql, tenant } = run;
    const { position, state } = current.cursor;
    // A stored repair was worked out under the old mapping, and a sweep leaves nothing to rewrite.
    if (state === 'sweeping' || typeof state === 'object')
      return this.restart(run, cursorTuple(tenant, current.cursor));
    // An event that was applied in part is applied again from its start, as its updates may now be others.
    const unsettled = { ...current.cursor, state: state === 'settled' ? 0 : state };
    for (const part of chunks(await remappingUpdates(sql, this.spicedb, tenant, current.cursor), UPDATES_PER_WRITE))
      current = await this.write(run, current, part, unsettled);
    const [last] = await readEvents(sql, tenant, position - 1, position);
    const whole = (last?.endsBatch ?? true) && (state === 'settled' || state === 0);
    this.log.info('SpiceDB follows a new mapping', { tenant });
    return this.write(run, current, [], { ...unsettled, mapping: MAPPING_VERSION, state: whole ? 'settled' : 0 });
  }

  /** The cursor is unsettled from the first part to the last, so nobody reads or builds on a half-repaired state. */
  private async finishRepair(run: Run, current: CursorState, from: RepairState): Promise<CursorState> {
    for await (const { updates, next } of partsOfRepair(run.sql, run.tenant, current.cursor.position, from)) {
      current = await this.write(run, current, updates, { ...current.cursor, state: next });
      if (next !== 'settled') continue;
      await dropIndex(run.sql, run.tenant);
      await this.checkpoints.outdateAll(run.sql);
      return current;
    }
    // The repair's other parts are gone, so start over. If another projector has finished it, this write fails its fence.
    return this.restart(run, cursorTuple(run.tenant, current.cursor));
  }

  /** Deletes all of the tenant's relationships but its cursor. */
  private async sweep(run: Run, current: CursorState): Promise<CursorState> {
    for (const filter of filtersOf(run.tenant)) {
      for await (const { tuples } of this.spicedb.read(filter)) {
        for (const part of chunks(tuples, UPDATES_PER_WRITE)) {
          const deletions = part.map((tuple) => ({ tuple, present: false }));
          await this.write(run, current, deletions, current.cursor);
        }
      }
    }
    return this.write(run, current, [], { ...current.cursor, state: 'settled' });
  }

  private async write(run: Run, { fence }: CursorState, updates: TupleUpdate[], to: Cursor): Promise<CursorState> {
    run.beforeWrite?.();
    const revision = await this.writer.write(run.sql, run.tenant, fence, updates, to);
    run.onProgress?.(to);
    if (to.state === 'settled') await run.onSettled?.(to, revision);
    return { cursor: to, fence: cursorTuple(run.tenant, to), revision };
  }
}
