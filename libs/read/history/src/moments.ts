import { readClock, type Sql } from '#libs/infra/database';
import { lastBefore, readHead } from '#libs/store/event-log';
import { invalid } from '#libs/shared/kernel';
import type { At } from './at.js';

/** The end of a batch in one log. */
export interface LogMoment {
  readonly position: number;
  readonly time: Date;
  /** Tells this log from another that was restored in its place. */
  readonly batch: string;
}

const BEGINNING: LogMoment = { position: 0, time: new Date(0), batch: '' };

async function lastWholeBatch(sql: Sql, tenant: string, upTo: number): Promise<LogMoment> {
  const [end] = await sql.query<LogMoment>(
    `SELECT position, time, batch FROM events WHERE tenant = $1 AND position <= $2 AND ends_batch
     ORDER BY position DESC LIMIT 1`,
    [tenant, upTo],
  );
  return end ?? BEGINNING;
}

/** The last whole batch at a position or a time. Without either: the newest, and now. */
export async function momentOf(sql: Sql, tenant: string, at?: At): Promise<LogMoment> {
  const head = (await readHead(sql, tenant))?.position ?? 0;
  if (!at) return { ...(await lastWholeBatch(sql, tenant, head)), time: await readClock(sql) };
  if ('time' in at) {
    const position = await lastBefore(sql, tenant, { after: 0, upTo: head }, at.time.getTime() + 1);
    return { ...(await lastWholeBatch(sql, tenant, position)), time: at.time };
  }
  if (at.position > head) throw invalid(`at ${at.position} is past the end of the log, which is at ${head}`);
  return lastWholeBatch(sql, tenant, at.position);
}
