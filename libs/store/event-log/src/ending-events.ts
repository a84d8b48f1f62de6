import type { Sql } from '#libs/infra/database';
import type { Policy } from '#libs/policy/domain';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from './events.js';
import type { LoggedEvent } from './logged-event.js';

const POSITIONS_PER_READ = 5000;

const PAGE = `
  SELECT ${EVENT_COLUMNS} FROM events e WHERE tenant = $1 AND position > $2 AND position <= $3
    AND (previous IS NOT NULL OR type = ANY ($4::text[])) ORDER BY position`;

/** The events that end or replace a fact, from the start of a log up to a position. */
export async function* pagesOfEndingEvents(
  sql: Sql,
  policy: Policy,
  tenant: string,
  upTo: number,
): AsyncGenerator<LoggedEvent[]> {
  const types = [...policy.events].flatMap(([type, fact]) => (fact.isEndedBy(type) ? [type] : []));
  for (let after = 0; after < upTo; after += POSITIONS_PER_READ) {
    const rows = await sql.query<EventRow>(PAGE, [tenant, after, Math.min(after + POSITIONS_PER_READ, upTo), types]);
    yield rows.map(toLoggedEvent);
  }
}
