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
  importedFacts,
  lockHead,
  lockHeadIfWatched,
  type LogPosition,
  SqlFactSource,
  storeReceipt,
} from '#libs/store/event-log';
import { hasCode, isImportSource, KeyedQueue, quote, refused } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { SchemaLock, typesOf } from '#libs/store/schema';
import { Authorizer } from './authorizer.js';
import { type Batch, fingerprintOf } from './batch.js';
import { decideBatch } from './decide-batch.js';
import { inDraft } from './handlers.js';
import { assertRelationshipsFit } from './schema-fit.js';

export const VISIBLE_WITHIN_MS = 5000;
const WAITING_PER_TENANT = 500;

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
  ) {}

  /** Hears of the batches of every tenant whose head is `watched`. */
  watch(watcher: Watcher): void {
    this.watchers.push(watcher);
  }

  /** Records a batch and waits for it to become visible. */
  async execute(batch: Batch): Promise<ExecuteResponse> {
    const recorded = await this.record(batch);
    const visible = await this.checkpoints.reaches(recorded, VISIBLE_WITHIN_MS);
    return { token: encodeToken(recorded), visible, events: recorded.events };
  }

  record(batch: Batch): Promise<Recorded> {
    return this.queue.run(batch.tenant, () =>
      this.database.transaction((sql) => this.recordIn(sql, batch)).catch((error: unknown) => this.fail(batch, error)),
    );
  }

  /** `record` as part of the caller's transaction, which must be rolled back if this throws. */
  async recordIn(sql: Sql, batch: Batch): Promise<Recorded> {
    const { tenant, idempotencyKey: key } = batch;
    const head = await lockHead(sql, tenant);
    if (key === undefined) return this.decideAndAppend(sql, head, batch);
    const fingerprint = fingerprintOf(batch);
    const receipt = await findReceipt(sql, tenant, key);
    if (receipt?.fingerprint === fingerprint) return receipt;
    if (receipt) throw refused(`idempotencyKey ${quote(key)} was used for other commands; use a new key`);
    const recorded = await this.decideAndAppend(sql, head, batch);
    await storeReceipt(sql, { ...recorded, key, fingerprint });
    return recorded;
  }

  /** "There is no such course" tells a caller that nothing is left to revoke, so watchers hear of that batch too. */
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
    const takesOver = isImportSource(origin.source) ? undefined : importedFacts(sql, tenant);
    const { actor } = origin;
    if (actor !== undefined) await this.authorizer.waitForSettledSchema(sql);
    const model = await this.schemaLock.hold(sql);
    const draft = new Draft(policy, new SqlFactSource(sql, head), { tenant, actor, types: typesOf(model), takesOver });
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
