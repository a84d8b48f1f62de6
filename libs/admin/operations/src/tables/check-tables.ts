import type { Database } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { digestOfTables, LogDigest, wholeLog } from '#libs/store/event-log';
import type { Run } from '../runs.js';
import { TableCopy } from './table-copy.js';

/** Small, so that the projector, which may be refilling SpiceDB meanwhile, is not kept waiting. */
const EVENTS_PER_READ = 250;

export interface CheckedTables {
  /** How many rows differed from the log. */
  readonly rows: number;
  /** A rebuilt copy of the tables. It is set only if the live rows are wrong and this run does not repair them. */
  readonly copy?: TableCopy;
}

/** Checks a tenant's derived tables against its log by their digests. If those differ, it compares them row by row. */
export async function checkTables(
  database: Database,
  run: Run,
  onProgress: (done: number, total: number) => void,
): Promise<CheckedTables> {
  const stored = await digestOfTables(database, run.tenant);
  const digest = new LogDigest(policy);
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
