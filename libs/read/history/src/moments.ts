import { readClock, type Sql } from '#libs/infra/database';
import {
  type Head,
  lastBefore,
  lastWholeBatch,
  lateBatches,
  type LogMoment as BatchEnd,
  type PositionRange,
  readHead,
} from '#libs/store/event-log';
import { invalid, unavailable, whileUnavailable } from '#libs/shared/kernel';
import type { At } from './at.js';

const WAIT_FOR_SCHEDULER_MS = 2000;

export interface LogMoment extends BatchEnd {
  /** Starts and ends that were due by this time, but stand later in the log, because commands went ahead of them. */
  readonly late?: readonly PositionRange[];
}

/** The head, once the log holds every start and end up to a time. */
async function headAfter(sql: Sql, tenant: string, time: Date): Promise<Head | undefined> {
  const head = await readHead(sql, tenant);
  if (head?.nextDue && Date.parse(head.nextDue) <= Math.min(time.getTime(), (await readClock(sql)).getTime()))
    throw unavailable('starts and ends before that time are still being recorded; try again');
  return head;
}

async function momentAtTime(sql: Sql, tenant: string, time: Date): Promise<LogMoment> {
  const head = await whileUnavailable(WAIT_FOR_SCHEDULER_MS, () => headAfter(sql, tenant, time));
  const position = await lastBefore(sql, tenant, { after: 0, upTo: head?.position ?? 0 }, time.getTime() + 1);
  const late = await lateBatches(sql, tenant, position, time.toISOString());
  return { ...(await lastWholeBatch(sql, tenant, position)), time, late };
}

/** The last whole batch at a position or a time. Without either: the newest, and now. */
export async function momentOf(sql: Sql, tenant: string, at?: At): Promise<LogMoment> {
  if (at && 'time' in at) return momentAtTime(sql, tenant, at.time);
  const head = (await readHead(sql, tenant))?.position ?? 0;
  if (!at) return { ...(await lastWholeBatch(sql, tenant, head)), time: await readClock(sql) };
  if (at.position > head) throw invalid(`at ${at.position} is past the end of the log, which is at ${head}`);
  return lastWholeBatch(sql, tenant, at.position);
}
