import type { Sql } from './database.js';

/** SQL for this instant, at the precision of a `Date`. `now()` would be the start of the transaction. */
export const CLOCK = "date_trunc('milliseconds', clock_timestamp())";

/** The one clock that all processes share. Whatever is compared with an event's time must come from it. */
export async function readClock(sql: Sql): Promise<Date> {
  const [row] = await sql.query<{ now: Date }>(`SELECT ${CLOCK} AS now`);
  if (!row) throw new Error('reading the clock returned no row');
  return row.now;
}
