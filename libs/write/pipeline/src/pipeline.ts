import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { Checkpoints } from '#libs/store/checkpoints';
import type { ExecuteResponse } from '#libs/infra/contract';
import { Database, type Sql } from '#libs/infra/database';
import { type DomainEvent, Draft } from '#libs/policy/domain';
import {
  appendBatch,
  encodeToken,
  findReceipt,
  type LockedHead,
  lockHead,
  lockHeadIfWatched,
  type LogPosition,
  SqlFactSource,
  storeReceipt,
} from '#libs/store/event-log';
import { hasCode, KeyedQueue, quote, refused, sleep } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { OverdueError } from '#libs/read/checks';
import { SchemaLock, typesOf } from '#libs/store/schema';
import { Authorizer } from './authorizer.js';
import { type Batch, fingerprintOf } from './batch.js';
import { decideBatch } from './decide-batch.js';
import { DueRecorder } from './due-recorder.js';
import { inDraft } from './handlers.js';
import { assertRelationshipsFit } from './schema-fit.js';

export const VISIBLE_WITHIN_MS = 5000;
const WAITING_PER_TENANT = 500;
/** How long, and how often, a batch is tried again while its actor's rights hang on an overdue change. */
const OVERDUE_PATIENCE_MS = 5000;
const OVERDUE_RETRY_MS = 200;

export interface Recorded extends LogPosition {
  readonly events: number;
}

/** Runs in the batch's transaction. A command that changed nothing, or was refused, is there with no event. */
export type Watcher = (sql: Sql, batch: Batch, events: readonly DomainEvent[]) => Promise<void>;

/** The one way into the log: lock the tenant, authorize, decide, append. */
@Injectable()
export class Pipeline {
  // Batches of one tenant would only wait for each other in Postgres, each holding a connection.
  private readonly queue = new KeyedQueue(WAITING_PER_TENANT, 'batches for this tenant');
  private readonly watchers: Watcher[] = [];

  constructor(
    private readonly database: Database,
    private readonly bus: CommandBus,
    private readonly authorizer: Authorizer,
    private readonly checkpoints: Checkpoints,
    private readonly schemaLock: SchemaLock,
    private readonly due: DueRecorder,
  ) {}

  /** The watcher hears of each batch of a tenant whose head is `watched`, as the inbox marks those with dead letters. */
  watch(watcher: Watcher): void {
    this.watchers.push(watcher);
  }

  /** Records a batch and waits for it to become visible. */
  async execute(batch: Batch): Promise<ExecuteResponse> {
    const recorded = await this.record(batch);
    const visible = await this.checkpoints.reaches(recorded, VISIBLE_WITHIN_MS);
    return { token: encodeToken(recorded), visible, events: recorded.events };
  }

  async record(batch: Batch): Promise<Recorded> {
    for (const deadline = Date.now() + OVERDUE_PATIENCE_MS; ; await sleep(OVERDUE_RETRY_MS)) {
      try {
        return await this.queue.run(batch.tenant, () =>
          this.recordAfterDue(batch).catch((error: unknown) => this.fail(batch, error)),
        );
      } catch (error) {
        if (!(error instanceof OverdueError) || Date.now() > deadline) throw error;
      }
    }
  }

  /** `record` for a batch without an actor, as part of the caller's transaction, which must be rolled back if this throws. */
  async recordIn(sql: Sql, batch: Batch): Promise<Recorded> {
    if (batch.origin.actor !== undefined) throw new Error('an actor can be judged only on events that are committed');
    for (let first = true; ; first = false) {
      const recorded = await this.takeStep(sql, batch, first);
      if (recorded) return recorded;
    }
  }

  /** Records the earliest of a tenant's overdue starts, ends and changes. Returns the log's new end, if there were any. */
  recordDue(tenant: string): Promise<number | undefined> {
    return this.queue.run(tenant, () =>
      this.database.transaction(async (sql) => this.due.recordNext(sql, await lockHead(sql, tenant))),
    );
  }

  /** What is overdue is committed first: judging an actor writes the log to SpiceDB, which no rollback would undo. */
  private async recordAfterDue(batch: Batch): Promise<Recorded> {
    for (let first = true; ; first = false) {
      const recorded = await this.database.transaction((sql) => this.takeStep(sql, batch, first));
      if (recorded) return recorded;
    }
  }

  /** Records the overdue starts and ends that must come before the batch, and returns undefined. If none, the batch. */
  private async takeStep(sql: Sql, batch: Batch, first: boolean): Promise<Recorded | undefined> {
    const head = await lockHead(sql, batch.tenant);
    return (await this.due.recordBefore(sql, head, batch, first)) ? undefined : this.recordOnce(sql, head, batch);
  }

  private async recordOnce(sql: Sql, head: LockedHead, batch: Batch): Promise<Recorded> {
    const { tenant, idempotencyKey: key } = batch;
    if (key === undefined) return this.decideAndAppend(sql, head, batch);
    const fingerprint = fingerprintOf(batch);
    const receipt = await findReceipt(sql, tenant, key);
    if (receipt?.fingerprint === fingerprint) return receipt;
    if (receipt) throw refused(`idempotencyKey ${quote(key)} was used for other commands; use a new key`);
    const recorded = await this.decideAndAppend(sql, head, batch);
    await storeReceipt(sql, { ...recorded, key, fingerprint });
    return recorded;
  }

  /**
   * Tells the watchers of a refused batch, and rethrows. A caller whose revocation is answered "there is no such course"
   * takes the grant to be gone, so a dead letter must not bring it back later.
   */
  private async fail(batch: Batch, error: unknown): Promise<never> {
    if (!hasCode(error, 'NOT_FOUND') && !hasCode(error, 'FAILED_PRECONDITION')) throw error;
    await this.database.transaction(async (sql) => {
      if (await lockHeadIfWatched(sql, batch.tenant))
        for (const watcher of this.watchers) await watcher(sql, batch, []);
    });
    throw error;
  }

  private async decideAndAppend(sql: Sql, head: LockedHead, batch: Batch): Promise<Recorded> {
    const { tenant, origin, commands } = batch;
    const { actor, source } = origin;
    if (actor !== undefined) await this.authorizer.waitForSettledSchema(sql);
    const model = await this.schemaLock.hold(sql);
    const options = { tenant, actor, source, types: typesOf(model), now: head.now.toISOString() };
    const draft = new Draft(policy, new SqlFactSource(sql, head), options);
    await decideBatch(draft, commands, {
      rights: actor === undefined ? undefined : await this.authorizer.rightsOf(sql, head, actor, model),
      run: async (command) => {
        const earlier = draft.events.length;
        await this.bus.execute(inDraft(command, draft));
        assertRelationshipsFit(draft.events.slice(earlier), tenant, model);
      },
    });
    await appendBatch(sql, policy, head, draft.events, origin);
    if (head.watched) for (const watcher of this.watchers) await watcher(sql, batch, draft.events);
    return { tenant, position: head.position + draft.events.length, events: draft.events.length };
  }
}
