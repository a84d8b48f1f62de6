// The events that hold one user's id. They are found through indexes, in time that does not grow with the log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pagesOfRows, type Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { userInReference } from '#libs/policy/domain';
import { chunks, ref } from '#libs/shared/kernel';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from './events.js';
import type { LoggedEvent } from './logged-event.js';

const EVENTS_PER_READ = 500;

/** A user, in a tenant's log up to a position. */
export interface UserInLog {
  readonly tenant: string;
  readonly user: string;
  readonly position: number;
}

// LATERAL with OFFSET 0 pins the plan to index lookups, whatever the statistics say about a new tenant.
const AT_POSITIONS = `
  SELECT ${EVENT_COLUMNS} FROM unnest($2::bigint[]) AS wanted(position),
  LATERAL (SELECT * FROM events WHERE tenant = $1 AND position = wanted.position OFFSET 0) e ORDER BY e.position`;

const MENTIONING = `
  SELECT m.position FROM unnest($2::text[]) AS wanted(ref),
  LATERAL (SELECT position FROM mentions WHERE tenant = $1 AND ref = wanted.ref AND position <= $3 OFFSET 0) m`;

export async function* pagesOfEventsAt(
  sql: Sql,
  tenant: string,
  positions: readonly number[],
): AsyncGenerator<LoggedEvent[]> {
  for (const part of chunks(positions, EVENTS_PER_READ)) {
    yield (await sql.query<EventRow>(AT_POSITIONS, [tenant, part])).map(toLoggedEvent);
    // PGlite answers without leaving this turn, and other requests are waiting.
    await nextTurn();
  }
}

/** In order, the positions of the events about a user, or about a thing whose id has theirs in it, as an enrollment's has. */
export async function positionsAbout(sql: Sql, { tenant, user, position }: UserInLog): Promise<number[]> {
  const mentioning = async (references: string[]): Promise<number[]> =>
    (await sql.query<{ position: number }>(MENTIONING, [tenant, references, position])).map((row) => row.position);
  const direct = await mentioning([ref('user', user)]);
  const things = new Set<string>();
  for await (const events of pagesOfEventsAt(sql, tenant, direct)) {
    for (const thing of events.flatMap((event) => policy.mentionsOf(event)))
      if (userInReference(thing) === user) things.add(thing);
  }
  things.delete(ref('user', user));
  return [...new Set([...direct, ...(await mentioning([...things]))])].sort((a, b) => a - b);
}

/** In order, the positions of the events that a user caused as the actor. */
export async function* pagesOfPositionsBy(sql: Sql, { tenant, user, position }: UserInLog): AsyncGenerator<number[]> {
  const query = 'SELECT position FROM events WHERE position > $1 AND tenant = $2 AND actor = $3 AND position <= $4';
  const values = [tenant, ref('user', user), position];
  for await (const rows of pagesOfRows<{ position: number }>(sql, query, 'position', 0, values)) {
    yield rows.map((row) => row.position);
    await nextTurn();
  }
}
