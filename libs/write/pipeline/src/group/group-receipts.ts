import type { Sql } from '#libs/infra/database';
import { quote, refused } from '#libs/shared/kernel';
import { findReceipts, isReceiptFor, type Receipt, storeReceipts } from '#libs/store/event-log';
import { type Batch, fingerprintOf, traceOf } from '../batch.js';
import type { Outcome, Recorded } from './submission.js';

/** The receipts of a group's idempotency keys: those that are stored, and those of its own earlier batches. */
export class GroupReceipts {
  private readonly issued: Receipt[] = [];

  private constructor(
    private readonly sql: Sql,
    private readonly tenant: string,
    private readonly byKey: Map<string, Receipt>,
  ) {}

  static async load(sql: Sql, tenant: string, batches: readonly Batch[]): Promise<GroupReceipts> {
    const keys = batches.flatMap(({ idempotencyKey }) => idempotencyKey ?? []);
    return new GroupReceipts(sql, tenant, await findReceipts(sql, tenant, keys));
  }

  has({ idempotencyKey: key }: Batch): boolean {
    return key !== undefined && this.byKey.has(key);
  }

  /** Undefined unless the batch's key has been used. */
  outcomeOf(batch: Batch): Outcome | undefined {
    const receipt = batch.idempotencyKey === undefined ? undefined : this.byKey.get(batch.idempotencyKey);
    if (!receipt) return undefined;
    if (isReceiptFor(receipt, fingerprintOf(batch))) return { recorded: receipt };
    return { error: refused(`idempotencyKey ${quote(receipt.key)} was used for other commands; use a new key`) };
  }

  issue(batch: Batch, recorded: Recorded): void {
    if (batch.idempotencyKey === undefined) return;
    const receipt = { ...recorded, key: batch.idempotencyKey, ...traceOf(batch) };
    this.byKey.set(receipt.key, receipt);
    this.issued.push(receipt);
  }

  store(): Promise<void> {
    return storeReceipts(this.sql, this.tenant, this.issued);
  }
}
