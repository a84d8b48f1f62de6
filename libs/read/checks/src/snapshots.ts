import { Injectable } from '@nestjs/common';
import { Checkpoints, hasOwnMapping, isRepairing, locate, type View } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { decodeToken } from '#libs/store/event-log';
import { entry, invalid, parseTenant, PLATFORM_STREAM, quote, sleep, unavailable } from '#libs/shared/kernel';
import { Readiness } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import { SpiceDb, SpiceDbRefusal } from '#libs/infra/spicedb';
import { type Caller, requireUnbound } from '#libs/infra/transport';
import { OverdueError, type OverdueGuard } from './overdue/overdue-guard.js';
import { OverdueGuards } from './overdue/overdue-guards.js';
import { QuestionParser } from './question.js';
import { Snapshot, StaleSnapshot } from './snapshot.js';
import { StalledBatches } from './stalled-batches.js';

/** A little under the promised second, which runs from when the caller sent the request. */
const FAST_MS = 900;
const WAIT_FOR_TOKEN_MS = 5000;
const WAIT_FOR_SNAPSHOT_MS = 2000;
const RETRY_MS = 50;

/** What every read request says about where and when it is to be answered. */
export interface ReadRequest {
  readonly tenant: string;
  readonly atLeast: string;
  readonly consistency: string;
}

/**
 * One read. It may be run again on another snapshot, so it must only read. There is a `guard` while a start or an end
 * is overdue, and every answer must pass it. After an `OverdueError` the read waits for a newer checkpoint and is run
 * again, until its `lastTry`.
 */
export type Read<T> = (
  snapshot: Snapshot,
  parse: QuestionParser,
  guard: OverdueGuard | undefined,
  lastTry: boolean,
) => Promise<T>;

function maxAgeOf(consistency: string): number {
  if (consistency === '' || consistency === 'full') return 0;
  if (consistency === 'fast') return FAST_MS;
  throw invalid(`consistency ${quote(consistency)} must be full or fast`);
}

/** Gives each read a snapshot that keeps the freshness promises, or fails UNAVAILABLE. */
@Injectable()
export class Snapshots {
  private readonly made = new WeakMap<View, Snapshot>();
  private readonly renewing = new Map<string, Promise<boolean>>();

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly guards: OverdueGuards,
    private readonly stalled: StalledBatches,
    readiness: Readiness,
  ) {
    readiness.add('checks', () => this.retrying(PLATFORM_STREAM, 0, 0, (snapshot) => snapshot.confirm(true)));
  }

  async read<T>(request: ReadRequest, caller: Caller, work: Read<T>): Promise<T> {
    const tenant = request.tenant ? parseTenant(request.tenant) : PLATFORM_STREAM;
    let maxAge = request.atLeast ? await this.honourFreshness(request, caller) : maxAgeOf(request.consistency);
    let waitingSince: number | undefined;
    for (let lastTry = false, position = 0; ; maxAge = 0) {
      try {
        return await this.retrying(tenant, maxAge, WAIT_FOR_SNAPSHOT_MS, (snapshot, { due, checkpoint }) => {
          position = checkpoint?.position ?? 0;
          const parse = new QuestionParser(snapshot.model, tenant, caller);
          const loading = this.guards.guardOf(snapshot, due);
          return loading
            ? loading.then((guard) => work(snapshot, parse, guard, lastTry))
            : work(snapshot, parse, undefined, lastTry);
        });
      } catch (error) {
        if (lastTry || !(error instanceof OverdueError)) throw error;
        lastTry = !(await this.guards.waitBeyond({ tenant, position }, (waitingSince ??= Date.now())));
      }
    }
  }

  /** For work on what the log has made visible, whatever is overdue. It may be run again on another snapshot. */
  withNewest<T>(tenant: string, work: (snapshot: Snapshot) => Promise<T>): Promise<T> {
    return this.retrying(tenant, 0, WAIT_FOR_SNAPSHOT_MS, work);
  }

  /** Waits for the write that a request names, if any. Returns how old a view the request then accepts, in ms. */
  async honourFreshness({ atLeast, consistency }: ReadRequest, caller: Caller): Promise<number> {
    const maxAge = maxAgeOf(consistency);
    if (!atLeast) return maxAge;
    await this.waitFor(atLeast, caller);
    return 0;
  }

  private async waitFor(token: string, caller: Caller): Promise<void> {
    const write = decodeToken('atLeast', token);
    if (write.tenant !== caller.tenant) requireUnbound(caller, "wait for another tenant's write");
    if (!(await this.checkpoints.reaches(write, WAIT_FOR_TOKEN_MS))) {
      throw unavailable('the write that atLeast names is not visible yet; try again');
    }
  }

  private async retrying<T>(
    tenant: string,
    maxAge: number,
    patienceMs: number,
    work: (snapshot: Snapshot, view: View) => Promise<T>,
  ): Promise<T> {
    let deadline: number | undefined;
    for (let attempt = 0; ; attempt++, maxAge = 0) {
      try {
        const view = await this.checkpoints.view(tenant, maxAge);
        return await work(this.made.get(view) ?? (await this.snapshotOf(tenant, view)), view);
      } catch (error) {
        if (!(error instanceof StaleSnapshot)) throw error;
        deadline ??= performance.now() + patienceMs;
        // Two tries are routine: one to renew the platform's checkpoint, and one for the tenant's.
        if (attempt >= 2 && performance.now() > deadline)
          throw unavailable('SpiceDB is catching up with the log; try again', error.cause);
        let renewed = true;
        for (const log of error.logs) renewed = (await this.renew(log)) && renewed;
        // A renewed platform is of use only through a revision of the tenant that was taken after it.
        if (!error.logs.includes(tenant)) await this.renew(tenant);
        if (!renewed || attempt >= 2) await sleep(RETRY_MS);
      }
    }
  }

  private async snapshotOf(tenant: string, view: View): Promise<Snapshot> {
    const { generation, schemaVersion, platformCursor, checkpoint } = view.checkpoint
      ? view
      : await this.checkpoints.view(PLATFORM_STREAM);
    if (!checkpoint?.current) throw new StaleSnapshot([view.checkpoint ? tenant : PLATFORM_STREAM]);
    const snapshot = new Snapshot(this.spicedb, await this.schemas.model(schemaVersion), tenant, checkpoint.revision, {
      generation,
      position: view.checkpoint?.position ?? 0,
      cursor: view.checkpoint?.cursor,
      platformCursor: platformCursor ?? 'none',
    });
    this.made.set(view, snapshot);
    return snapshot;
  }

  /**
   * Replaces an outdated checkpoint with SpiceDB's newest revision, if that ends a batch and is not behind the old one.
   * Readers do this themselves, so that checks go on while no projector runs.
   */
  private renew(tenant: string): Promise<boolean> {
    return entry(this.renewing, tenant, () => this.announceNewest(tenant).finally(() => this.renewing.delete(tenant)));
  }

  private async announceNewest(tenant: string): Promise<boolean> {
    const { generation, checkpoint } = await this.checkpoints.read(this.database, tenant);
    const location = await locate(this.database, this.spicedb, tenant).catch((error: unknown) => {
      if (error instanceof SpiceDbRefusal) return undefined;
      throw error;
    });
    if (location?.kind !== 'found' || location.cursor.position < (checkpoint?.position ?? 1)) {
      if (checkpoint) await this.checkpoints.suspect(tenant);
      return false;
    }
    const readable = hasOwnMapping(location.cursor);
    if (!readable || isRepairing(location.cursor)) await this.checkpoints.suspect(tenant);
    if (!readable) return false;
    if (location.cursor.state !== 'settled') {
      this.stalled.notice(tenant, location.cursor);
      return false;
    }
    await this.checkpoints.announce(tenant, location.cursor, location.revision, generation);
    return true;
  }
}
