import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { heldCursors } from '#libs/store/checkpoints';
import type { Drift } from '#libs/infra/contract';
import { Database, deleteInSteps, type Sql, type Transaction } from '#libs/infra/database';
import { deleteCopy } from '#libs/store/event-log';
import { Repeater, unavailable } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SpiceDb } from '#libs/infra/spicedb';
import { Task } from './progress.js';

const HEARTBEAT_MS = 1000;
/** A run that has been silent for this long was killed, and what it left is removed. */
const ABANDONED_AFTER = '2 minutes';
/** The same while an erasure is waiting for the run. */
const ABANDONED_FOR_ERASURE = '20 seconds';

/** The name under which a run files its own copy of a tenant's derived tables. No tenant can have it. */
const copyOf = (run: string): string => `~${run}`;

/** One verify, replay, backup or restore, of one tenant or of all. Its scratch rows are its own, so runs may overlap. */
export class Run extends Task {
  readonly id = randomUUID();
  readonly copy = copyOf(this.id);
  /** Set once the run has got to its end. */
  drift?: Drift;

  constructor(
    tenant: string,
    readonly repairs: boolean,
    signal?: AbortSignal,
  ) {
    super(tenant, signal);
  }

  /**
   * Records the progress, which shows that the run is alive. It fails if the run was already taken to be abandoned. In a
   * transaction it also locks the run's row, so that nobody can take it to be abandoned before the commit.
   */
  async heartbeat(sql: Sql): Promise<void> {
    const { phase, done, total } = this.progress;
    const alive = await sql.query(
      `UPDATE runs SET phase = $2, done = $3, total = $4, updated_at = now() WHERE id = $1 AND state = 'running' RETURNING id`,
      [this.id, phase, done, total],
    );
    if (alive.length === 0) throw unavailable('this run stood still for too long and was given up; run it again');
  }
}

/** Keeps the record of runs that `status` shows, and clears up after them. */
@Injectable()
export class Runs {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly log: Log,
  ) {}

  /** Passes on what `work` yields. Meanwhile the run is listed in the `runs` table, with a heartbeat. */
  async *recording<T>(run: Run, work: AsyncGenerator<T>): AsyncGenerator<T> {
    const { database } = this;
    await database.query('INSERT INTO runs (id, tenant, repairs) VALUES ($1, $2, $3)', [
      run.id,
      run.tenant,
      run.repairs,
    ]);
    const trouble = (error: unknown): void => this.log.trouble('keeping the record of a run failed', error);
    const heartbeat = new Repeater(HEARTBEAT_MS, () => run.heartbeat(database), trouble);
    try {
      yield* work;
    } finally {
      await heartbeat.stop();
      await this.end(run).catch(trouble);
    }
  }

  /** Removes what ended runs have left of a tenant. False if one that may read the tenant is still running. */
  async clear(tenant: string): Promise<boolean> {
    for (const name of [tenant, '']) await this.tidy(name, ABANDONED_FOR_ERASURE);
    return this.noneReads(this.database, tenant);
  }

  /** A run reads a log in many pages, so none may overlap a rewrite. If none is running, none starts before the commit. */
  async lockOut(sql: Transaction, tenant: string): Promise<boolean> {
    await sql.script('LOCK TABLE runs IN SHARE MODE');
    return this.noneReads(sql, tenant);
  }

  private async noneReads(sql: Sql, tenant: string): Promise<boolean> {
    return (await sql.query(`SELECT FROM runs WHERE tenant IN ('', $1) AND state = 'running'`, [tenant])).length === 0;
  }

  private async end({ id, tenant, drift, signal, progress }: Run): Promise<void> {
    const state = drift ? 'done' : signal?.aborted ? 'interrupted' : 'failed';
    await this.database.query(
      `UPDATE runs SET state = $2, drift = $3::text::jsonb, phase = $4, done = $5, total = $6, updated_at = now() WHERE id = $1`,
      [id, state, drift ? JSON.stringify(drift) : null, progress.phase, progress.done, progress.total],
    );
    await this.tidy(tenant, ABANDONED_AFTER);
  }

  private async tidy(tenant: string, abandonedAfter: string): Promise<void> {
    await this.database.query(
      `UPDATE runs SET state = 'interrupted'
       WHERE tenant = $1 AND state = 'running' AND updated_at < now() - interval '${abandonedAfter}'`,
      [tenant],
    );
    const ended = await this.database.query<Pick<Run, 'id' | 'repairs'> & { state: string }>(
      `SELECT id, repairs, state FROM runs WHERE tenant = $1 AND state <> 'running' ORDER BY updated_at DESC`,
      [tenant],
    );
    const shown = [ended.find(({ repairs }) => repairs), ended.find(({ state }) => state === 'done')];
    const repairing = tenant && (await this.database.query('SELECT FROM repairs LIMIT 1')).length > 0;
    const underWay = repairing ? (await heldCursors(this.spicedb, tenant)).get(tenant)?.state : undefined;
    let removed = 0;
    for (const run of ended) {
      removed += await deleteCopy(this.database, copyOf(run.id));
      for (const table of ['sightings', 'findings'])
        removed += await deleteInSteps(this.database, table, 'run', run.id);
      // A projector is still finishing this run's repair, and needs its rows.
      if (typeof underWay === 'object' && underWay.run === run.id) continue;
      await deleteInSteps(this.database, 'repairs', 'run', run.id);
      if (!shown.includes(run)) await this.database.query('DELETE FROM runs WHERE id = $1', [run.id]);
    }
    // PGlite has no autovacuum.
    if (removed > 0 && !this.database.shared) await this.database.query('VACUUM runs, sightings, findings, repairs');
  }
}
