import { Injectable } from '@nestjs/common';
import { IndexComparer } from '#libs/read/checks';
import { dropIndex } from '#libs/store/answer-index';
import { Checkpoints, type Cursor } from '#libs/store/checkpoints';
import type { Drift, VerifyResponse } from '#libs/infra/contract';
import { Database, lockNamed } from '#libs/infra/database';
import { countRelationships, listHeads, readHead, requireLog } from '#libs/store/event-log';
import { located, quote, refused } from '#libs/shared/kernel';
import { Projector } from '#libs/projection/projector';
import { Log } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import { SpiceDb, SpiceDbRefusal } from '#libs/infra/spicedb';
import { Findings } from './relationships/findings.js';
import { unlessNoSchema } from './relationships/reading.js';
import { RelationshipComparer } from './relationships/relationship-comparer.js';
import { UnownedRelationships } from './relationships/unowned-relationships.js';
import { Run, Runs } from './runs.js';
import { checkTables } from './tables/check-tables.js';

export interface Reconciliation {
  /** Empty to check every log, and also the relationships that belong to no log. */
  readonly tenant: string;
  readonly repair: boolean;
  /** How many findings to list for each tenant. */
  readonly limit: number;
  readonly signal?: AbortSignal;
}

type Message = Partial<VerifyResponse>;
type Found = Partial<Omit<Drift, 'tenant' | 'repaired' | 'time'>>;

async function allOrFirstError<A, B>(a: Promise<A>, b: Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([a, b]);
  return [await a, await b];
}

/** Verify and replay: finds where the derived tables and SpiceDB differ from the log, and changes only that. */
@Injectable()
export class Reconciler {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly projector: Projector,
    private readonly runs: Runs,
    private readonly comparer: RelationshipComparer,
    private readonly unowned: UnownedRelationships,
    private readonly index: IndexComparer,
    private readonly log: Log,
  ) {}

  async *reconcile(job: Reconciliation): AsyncGenerator<Message> {
    if (job.tenant) {
      yield* this.ofTenant((await requireLog(this.database, job.tenant)).tenant, job);
    } else {
      const run = new Run('', job.repair, job.signal);
      yield* this.runs.recording(run, this.ofEverything(run, job));
    }
    // Stored answers may have come from drift, even if this run found none: an earlier, killed run may have fixed it.
    if (job.repair) await this.forgetAnswers(job.tenant);
  }

  private async forgetAnswers(tenant: string): Promise<void> {
    await dropIndex(this.database, tenant);
    await this.checkpoints.outdateAll();
  }

  private async *ofEverything(run: Run, job: Reconciliation): AsyncGenerator<Message> {
    const findings = new Findings(this.database, run);
    const schema = await this.schemaDiffers();
    // Foreign relationships can keep SpiceDB from taking the schema, so it is tried again once they are gone.
    const installed =
      !schema ||
      !job.repair ||
      (await this.schemas.reinstall().then(
        () => true,
        () => false,
      ));
    yield* run.during(this.unowned.find(run, findings));
    for (const { tenant } of await listHeads(this.database)) yield* this.ofTenant(tenant, job);
    if (job.repair) yield* run.during(this.unowned.remove(findings));
    if (!installed) await this.schemas.reinstall();
    yield* this.conclude(run, findings, { ...(await findings.count()), schema }, job);
  }

  private async *ofTenant(tenant: string, job: Reconciliation): AsyncGenerator<Message> {
    const run = new Run(tenant, job.repair, job.signal);
    try {
      yield* this.runs.recording(run, this.messagesOf(run, job));
    } catch (error) {
      const shown =
        error instanceof SpiceDbRefusal
          ? refused(
              `SpiceDB refused a call (${error.message}); \`hallpass replay\` without a tenant restores its schema`,
            )
          : error;
      throw located(`tenant ${quote(tenant)}`, shown);
    }
  }

  private async *messagesOf(run: Run, job: Reconciliation): AsyncGenerator<Message> {
    const findings = new Findings(this.database, run);
    yield* this.conclude(run, findings, yield* run.during(this.examine(run, findings)), job);
  }

  private async *conclude(run: Run, findings: Findings, found: Found, job: Reconciliation): AsyncGenerator<Message> {
    const { missing = 0, foreign = 0, rows = 0, lost = false, schema = false, relationships = 0, index = 0 } = found;
    const drifted = missing + foreign + rows + index > 0 || lost || schema;
    const [repaired, time] = [drifted && run.repairs, new Date().toISOString()];
    const drift = { tenant: run.tenant, missing, foreign, rows, index, lost, schema, repaired, relationships, time };
    if (drifted) this.log.warn(repaired ? 'drift was repaired' : 'drift was found', { drift });
    yield* findings.list(job.limit);
    run.drift = drift;
    yield { drift };
  }

  private async examine(run: Run, findings: Findings): Promise<Found> {
    const { tenant, repairs } = run;
    const { lost, location } = await this.comparer.projectionState(tenant);
    const emptied = repairs && lost && location.kind === 'absent' && (await this.comparer.holdsNothingOf(tenant));
    // Projection needs only the log, so it runs while the tables are being checked.
    let projecting = repairs;
    const [{ rows, copy }] = await allOrFirstError(
      checkTables(this.database, run, (done, total) => projecting || run.report('reading the log', done, total)),
      repairs ? this.project(run, lost).then(() => (projecting = false)) : Promise.resolve(false),
    );
    const relationships = await countRelationships(this.database, copy ? run.copy : tenant);
    // SpiceDB was empty and has just been filled from the log, so there is nothing to compare.
    if (emptied) return { lost, rows, relationships, missing: relationships };

    const asOf = await this.comparer.compare(run, findings, relationships, copy);
    const counts = await findings.count();
    if (repairs && counts.missing + counts.foreign > 0) await this.repair(run, findings, asOf);
    // A repair drops the index, and a SpiceDB that is known to be wrong is nothing to compare it with.
    const comparable = !repairs && !lost && counts.missing + counts.foreign === 0;
    return { ...counts, lost, rows, relationships, index: comparable ? await this.wrongInIndex(run) : 0 };
  }

  private async wrongInIndex(run: Run): Promise<number> {
    const { tenant, signal } = run;
    const wrong = await this.index.compare(tenant, (done) => run.report('comparing the index', done), signal);
    if (wrong.length > 0)
      this.log.warn('the index differs from SpiceDB', { tenant, entries: wrong.length, first: wrong[0] });
    return wrong.length;
  }

  /**
   * Projects the log up to its head. Without `verify`, no new checkpoint is announced unless there are new events:
   * readers stay at their revision, which may predate the drift.
   */
  private async project(run: Run, verify: boolean, parts = 0): Promise<void> {
    const head = (await readHead(this.database, run.tenant))?.position ?? 0;
    const onProgress = ({ position, state }: Cursor): void => {
      if (typeof state === 'object') run.report('repairing SpiceDB', state.part, parts);
      else if (parts === 0) run.report('writing the log to SpiceDB', position, Math.max(position, head));
    };
    await this.projector.project(run.tenant, head, { verify, signal: run.signal, onProgress });
  }

  private async repair(run: Run, findings: Findings, asOf: number): Promise<void> {
    run.report('preparing the repair');
    const parts = await findings.storeAsRepair(asOf);
    await this.project(run, false);
    await run.heartbeat(this.database);
    try {
      await this.projector.beginRepair(run.tenant, run.id);
      await this.project(run, true, parts);
    } catch (error) {
      // The tenant's writes stay invisible until a repair ends, so the projector is asked to finish it now.
      await this.checkpoints.suspect(run.tenant);
      throw error;
    } finally {
      await this.forgetAnswers(run.tenant);
    }
  }

  private schemaDiffers(): Promise<boolean> {
    return this.database.transaction(async (sql) => {
      await lockNamed(sql, 'schema');
      const inForce = await this.schemas.current(sql);
      return inForce !== undefined && (await unlessNoSchema(this.spicedb.hasSchema(inForce.text))) !== true;
    });
  }
}
