import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { Log } from '#libs/shared/runtime';
import { Checkpoints, type DueTimes } from '#libs/store/checkpoints';
import type { LogPosition } from '#libs/store/event-log';
import type { Snapshot } from '../snapshot.js';
import { DueTracker, LOOKAHEAD_MS } from './due-tracker.js';
import { OverdueError, OverdueGuard } from './overdue-guard.js';

/** On a healthy system a start or an end shows well within this. */
const PATIENCE_MS = 1500;

/** Keeps reads from answering by a claim whose end has come, however late the scheduler or the projector is. */
@Injectable()
export class OverdueGuards {
  private readonly tracker = new DueTracker();
  /** For each tenant, a checkpoint position that a read has already waited at in vain. */
  private readonly stalled = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
  ) {}

  /** Undefined if nothing is overdue, which takes two comparisons to tell. */
  guardOf(snapshot: Snapshot, due: DueTimes | undefined): Promise<OverdueGuard> | undefined {
    const { tenant, model } = snapshot;
    if (!due) return this.relax(tenant);
    if (due.deleted) return Promise.reject(new OverdueError());
    const position = snapshot.provenance?.position ?? 0;
    const now = due.clock();
    const coverage = { tenant, model, position, head: due.head, now };
    if (due.next <= now || due.clearedAt > position) {
      return this.tracker
        .indexFor(this.database, coverage)
        .then((index) => new OverdueGuard(this.database, snapshot, index, position, new Date(now).toISOString()));
    }
    if (due.next > now + LOOKAHEAD_MS) return this.relax(tenant);
    if (!this.tracker.isPreparedFor(tenant, due.next)) {
      this.tracker
        .indexFor(this.database, { ...coverage, now: due.next })
        .catch((error: unknown) => this.log.trouble('loading what is soon due failed', error, { tenant }));
    }
    return undefined;
  }

  /** Waits for a checkpoint after a position, and says whether one came. `since` is when the read first had to wait. */
  async waitBeyond({ tenant, position }: LogPosition, since: number): Promise<boolean> {
    const left = since + PATIENCE_MS - Date.now();
    if (left <= 0 || this.stalled.get(tenant) === position) return false;
    if (await this.checkpoints.reaches({ tenant, position: position + 1 }, left)) return true;
    if (left > PATIENCE_MS / 2) this.stalled.set(tenant, position);
    return false;
  }

  private relax(tenant: string): undefined {
    this.tracker.forget(tenant);
    this.stalled.delete(tenant);
    return undefined;
  }
}
