import type { Sql } from '#libs/infra/database';
import type { Instant } from '#libs/policy/domain';
import { SCHEDULER_KEY } from './due.js';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from './events.js';
import type { LoggedEvent } from './logged-event.js';
import type { PositionRange } from './position-range.js';

/** The events in a range that set or cleared a due time. */
export async function readDueEvents(sql: Sql, tenant: string, { after, upTo }: PositionRange): Promise<LoggedEvent[]> {
  const rows = await sql.query<EventRow>(
    `SELECT ${EVENT_COLUMNS} FROM events e WHERE tenant = $1 AND position > $2 AND position <= $3
       AND coalesce(previous ->> 'dueAt', data ->> 'dueAt') IS NOT NULL ORDER BY position`,
    [tenant, after, upTo],
  );
  return rows.map(toLoggedEvent);
}

/**
 * The scheduler's batches after a position that belong at or before an instant. There are such only where commands
 * were let in while a backlog was being recorded. The last event of each batch is one that was due at its instant.
 */
export function lateBatches(sql: Sql, tenant: string, position: number, instant: Instant): Promise<PositionRange[]> {
  return sql.query<PositionRange>(
    `SELECT e.position AS "upTo",
       (SELECT position FROM events WHERE tenant = $1 AND position < e.position AND ends_batch ORDER BY position DESC LIMIT 1) AS after
     FROM events e WHERE tenant = $1 AND position > $2 AND key = '${SCHEDULER_KEY}' AND ends_batch
       AND coalesce(previous ->> 'dueAt', data ->> 'dueAt') COLLATE "C" <= $3 ORDER BY position`,
    [tenant, position, instant],
  );
}
