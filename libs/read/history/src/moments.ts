import { readClock, type Sql } from '#libs/infra/database';
import { lastBefore, lastWholeBatch, type LogMoment, readHead } from '#libs/store/event-log';
import { invalid } from '#libs/shared/kernel';
import type { At } from './at.js';

export type { LogMoment };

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
