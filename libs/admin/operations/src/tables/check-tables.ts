import type { Database } from '#libs/infra/database';
import { wholeLog } from '#libs/store/event-log';
import type { Run } from '../runs.js';
import { digestOfTables, LogDigest } from './digest.js';
import { TableCopy } from './table-copy.js';

/** Small enough that a refill running beside it is not kept waiting. */
const EVENTS_PER_READ = 250;

export interface CheckedTables {
  /** How many rows differed from the log. */
  readonly rows: number;
  /** The rows that can be trusted, where the live ones are still wrong. */
  readonly copy?: TableCopy;
}

/** Proves a tenant's derived tables against its log, and rebuilds them if that fails. */
export async function checkTables(
  database: Database,
  run: Run,
  onProgress: (done: number, total: number) => void,
): Promise<CheckedTables> {
  const stored = await digestOfTables(database, run.tenant);
  const digest = new LogDigest();
  let read = 0;
  for await (const events of wholeLog(database, run.tenant, stored.position, EVENTS_PER_READ)) {
    for (const event of events) digest.add(event);
    onProgress((read += events.length), stored.position);
    await run.pause();
  }
  if (digest.sum === stored.sum) return { rows: 0 };
  const copy = new TableCopy(database, run);
  const rows = await copy.reconcile();
  return rows > 0 && !run.repairs ? { rows, copy } : { rows };
}
