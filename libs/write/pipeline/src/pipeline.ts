import { Injectable } from '@nestjs/common';
import { Checkpoints } from '#libs/store/checkpoints';
import type { ExecuteResponse } from '#libs/infra/contract';
import { Database, type Sql } from '#libs/infra/database';
import { encodeToken, type LockedHead, lockHead } from '#libs/store/event-log';
import { sleep } from '#libs/shared/kernel';
import { Metrics } from '#libs/shared/runtime';
import { OverdueError } from '#libs/read/checks';
import { EarlyAuthorizer } from './actors/early-authorizer.js';
import type { Batch } from './batch.js';
import { DueRecorder, isOverdue } from './due-recorder.js';
import { GroupQueue } from './group/group-queue.js';
import { GroupRecorder, type Watcher } from './group/group-recorder.js';
import type { Outcome, Recorded, Submission } from './group/submission.js';

export const VISIBLE_WITHIN_MS = 5000;
/** How long, and how often, a batch is tried again while its actor's rights hang on an overdue change. */
const OVERDUE_PATIENCE_MS = 5000;
const OVERDUE_RETRY_MS = 200;
/** How long an actor waits, outside the lock, for an event that can change their rights to become visible. */
const CHANGE_PATIENCE_MS = 500;

/** Rolls back a transaction that has nothing to keep, such as the head that it made for a tenant that does not exist. */
class NothingToStore extends Error {
  constructor(readonly outcomes: Outcome[]) {
    super('no batch was recorded');
  }
}

function recordedBy(outcome: Outcome): Recorded {
  if ('recorded' in outcome) return outcome.recorded;
  throw 'error' in outcome ? outcome.error : new Error('a batch that had no early answers was left unproven');
}

/** The one way into the log: ask about the actor, lock the tenant, authorize, decide, append. */
@Injectable()
export class Pipeline {
  private readonly queue = new GroupQueue((tenant, group) => this.commit(tenant, group));
  private readonly actors = { at_once: 0, after_waiting: 0, under_lock: 0 };

  constructor(
    private readonly database: Database,
    private readonly recorder: GroupRecorder,
    private readonly earlyAuthorizer: EarlyAuthorizer,
    private readonly checkpoints: Checkpoints,
    private readonly due: DueRecorder,
    metrics: Metrics,
  ) {
    const help = 'Batches with an actor, by how they were judged.';
    metrics.labelledCounter('actor_batches_total', help, 'judged', this.actors);
  }

  /** The watcher hears of each batch of a tenant whose head is `watched`, as the inbox marks those with dead letters. */
  watch(watcher: Watcher): void {
    this.recorder.watchers.push(watcher);
  }

  /** Records a batch and waits for it to become visible. */
  async execute(batch: Batch): Promise<ExecuteResponse> {
    const recorded = await this.record(batch);
    const visible = await this.checkpoints.reaches(recorded, VISIBLE_WITHIN_MS);
    return { token: encodeToken(recorded), visible, events: recorded.events };
  }

  async record(batch: Batch): Promise<Recorded> {
    const { actor } = batch.origin;
    if (actor === undefined) return recordedBy(await this.queue.submit({ batch }));
    for (const deadline = Date.now() + OVERDUE_PATIENCE_MS; ; await sleep(OVERDUE_RETRY_MS)) {
      try {
        return recordedBy(await this.submitAs(actor, batch));
      } catch (error) {
        if (!(error instanceof OverdueError) || Date.now() > deadline) throw error;
      }
    }
  }

  /** `record` for a batch without an actor, as part of the caller's transaction, which must be rolled back if this throws. */
  async recordIn(sql: Sql, batch: Batch): Promise<Recorded> {
    if (batch.origin.actor !== undefined) throw new Error('an actor can be judged only on events that are committed');
    for (let first = true; ; first = false) {
      const [outcome] = await this.takeStep(sql, await lockHead(sql, batch.tenant), [{ batch }], first);
      if (outcome) return recordedBy(outcome);
    }
  }

  /** Records the earliest of a tenant's overdue starts, ends and changes. Returns the log's new end, if there were any. */
  recordDue(tenant: string): Promise<number | undefined> {
    return this.queue.inTurn(tenant, () =>
      this.database.transaction(async (sql) => this.due.recordNext(sql, await lockHead(sql, tenant))),
    );
  }

  /** Tries on early answers, then on new ones if an event may have changed those, and at last under the lock. */
  private async submitAs(actor: string, batch: Batch): Promise<Outcome> {
    for (const how of ['at_once', 'after_waiting'] as const) {
      const early = await this.earlyAuthorizer.ask(batch, actor, how === 'after_waiting');
      if (!early) break;
      const outcome = await this.queue.submit({ batch, early });
      if (!('unproven' in outcome)) {
        this.actors[how]++;
        return outcome;
      }
      if (outcome.unproven === 'not asked' || how === 'after_waiting') break;
      const change = { tenant: batch.tenant, position: outcome.position };
      if (!(await this.checkpoints.reaches(change, CHANGE_PATIENCE_MS))) break;
    }
    this.actors.under_lock++;
    return this.queue.submit({ batch });
  }

  /** What is overdue is committed first: judging an actor writes the log to SpiceDB, which no rollback would undo. */
  private async commit(tenant: string, group: readonly Submission[]): Promise<Outcome[]> {
    try {
      for (let first = true; ; first = false) {
        const outcomes = await this.database.transaction(async (sql) => {
          const head = await lockHead(sql, tenant);
          const ends = await this.takeStep(sql, head, group, first);
          if (ends.length > 0 && !head.watched && !ends.some((it) => 'recorded' in it)) throw new NothingToStore(ends);
          return ends;
        });
        if (outcomes.length > 0) return outcomes;
      }
    } catch (error) {
      if (error instanceof NothingToStore) return error.outcomes;
      throw error;
    }
  }

  /**
   * Records the overdue starts and ends that must come before the first batch, and gives no outcome. If there are none,
   * it records the group. While anything else is overdue, each batch goes alone and is judged under the lock.
   */
  private async takeStep(sql: Sql, head: LockedHead, group: readonly Submission[], first: boolean): Promise<Outcome[]> {
    const batch = group[0]?.batch;
    if (!batch || !isOverdue(head)) return this.recorder.record(sql, head, group);
    return (await this.due.recordBefore(sql, head, batch, first)) ? [] : this.recorder.record(sql, head, [{ batch }]);
  }
}
