import { Injectable } from '@nestjs/common';
import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { carryOut, Draft, dueAtIn, type Instant, type SchemaTypes, type StoredFact } from '#libs/policy/domain';
import {
  appendTimedBatches,
  hasMoreDueThan,
  type LockedHead,
  readDue,
  refreshNextDue,
  SqlFactSource,
} from '#libs/store/event-log';
import { SchemaLock, typesOf } from '#libs/store/schema';
import type { Batch } from './batch.js';
import { overdueFactsFor } from './overdue-facts.js';

/** The most claims and scheduled changes that one transaction takes on, as for commands. */
const DUE_PER_TRANSACTION = 1000;

export const isOverdue = ({ nextDue, now }: LockedHead): boolean => nextDue !== null && nextDue <= now.toISOString();

/** Records the starts, ends and scheduled changes of a tenant whose head is locked. The head is out of date afterwards. */
@Injectable()
export class DueRecorder {
  constructor(private readonly schemaLock: SchemaLock) {}

  /** Records the earliest of what is overdue. Returns the log's new last position, if there was any. */
  async recordNext(sql: Sql, head: LockedHead): Promise<number | undefined> {
    if (!isOverdue(head)) return undefined;
    const now = head.now.toISOString();
    const due = await readDue(sql, head.tenant, { upTo: now, limit: DUE_PER_TRANSACTION });
    if (due.length === 0) return void (await refreshNextDue(sql, head.tenant));
    const upTo = dueAtIn(due[DUE_PER_TRANSACTION - 1]?.data) ?? now;
    return this.record(sql, head, typesOf(await this.schemaLock.hold(sql)), due, upTo);
  }

  /**
   * Records the overdue changes that must come before a batch, and says whether there were any. With `all`, that is
   * everything that is overdue, if one transaction can take it. Otherwise it is only what the batch reads, so that the
   * end of a term does not hold up every command.
   */
  async recordBefore(sql: Sql, head: LockedHead, batch: Batch, all: boolean): Promise<boolean> {
    if (!isOverdue(head)) return false;
    const now = head.now.toISOString();
    if (all && !(await hasMoreDueThan(sql, head.tenant, now, DUE_PER_TRANSACTION)))
      return (await this.recordNext(sql, head)) !== undefined;
    const types = typesOf(await this.schemaLock.hold(sql));
    const due = await overdueFactsFor(batch, new SqlFactSource(sql, head), { types, now });
    return due.length > 0 && (await this.record(sql, head, types, due, now)) > head.position;
  }

  private async record(
    sql: Sql,
    head: LockedHead,
    types: SchemaTypes,
    due: readonly StoredFact[],
    upTo: Instant,
  ): Promise<number> {
    const draft = new Draft(policy, new SqlFactSource(sql, head), {
      tenant: head.tenant,
      types,
      now: head.now.toISOString(),
    });
    await appendTimedBatches(sql, policy, head, await carryOut(draft, due, upTo));
    return head.position + draft.events.length;
  }
}
