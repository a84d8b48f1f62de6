// The one thing that changes a stored event. An erasure's own event says whether it is finished, so a backup keeps that.
import { type Database, prepared, type Sql, type Transaction } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { type DomainEvent, Pseudonymizer, pseudonymOf, USER_ERASED, usersIn } from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';
import type { LoggedEvent } from './logged-event.js';
import { pagesOfEventsAt, pagesOfPositionsBy, positionsAbout, type UserInLog } from './user-events.js';

/** Notified with a tenant's name, a tab and a user's id, when that id has left the tenant's log. */
const ERASED = 'hallpass_erased';

/** `position` is that of the event UserErased. Later events with the same id are about a new user. */
export interface Erasure extends UserInLog {
  readonly time: Date;
  readonly pseudonym: string;
}

const ERASURES = `FROM events WHERE type = '${USER_ERASED}'`;
const UNFINISHED = `${ERASURES} AND data ->> 'pseudonym' IS NULL`;

const TENANTS = prepared(`SELECT tenant, count(*) AS erasures ${UNFINISHED} GROUP BY tenant`);

/** The tenants that have unfinished erasures, and how many. */
export function countUnfinishedErasures(sql: Sql): Promise<{ tenant: string; erasures: number }[]> {
  return sql.query(TENANTS, []);
}

/** A tenant's earliest unfinished erasure: of any user, or of one. */
export async function nextErasure(sql: Sql, tenant: string, user?: string): Promise<Erasure | undefined> {
  const [row] = await sql.query<Omit<Erasure, 'pseudonym'> & { batch: string }>(
    `SELECT tenant, position, batch, time, data ->> 'user' AS "user" ${UNFINISHED}
       AND tenant = $1 AND ($2::text IS NULL OR data ->> 'user' = $2) ORDER BY position LIMIT 1`,
    [tenant, user ?? null],
  );
  return row && { ...row, pseudonym: pseudonymOf(row) };
}

/** The position of the last erasure, finished or not: in one tenant, or in each if that is empty. */
export async function lastErasures(sql: Sql, tenant: string): Promise<Map<string, number>> {
  const query = `SELECT tenant, max(position) AS position ${ERASURES} AND $1 IN ('', tenant) GROUP BY tenant`;
  const rows = await sql.query<Erasure>(query, [tenant]);
  return new Map(rows.map(({ tenant, position }) => [tenant, position]));
}

/** It rises whenever a tenant's events are rewritten. What was read before and after that does not fit together. */
export async function lastFinishedErasure(sql: Sql, tenant: string): Promise<number> {
  const [row] = await sql.query<{ position: number }>(
    `SELECT position ${ERASURES} AND tenant = $1 AND data ->> 'pseudonym' IS NOT NULL ORDER BY position DESC LIMIT 1`,
    [tenant],
  );
  return row?.position ?? 0;
}

/** Tells a process that keeps ids in memory of each finished erasure. A notification can be lost. */
export function onErased(database: Database, listener: (tenant: string, user: string) => void): Promise<void> {
  return database.listen(ERASED, (payload) => {
    const [tenant = '', user = ''] = payload.split('\t');
    listener(tenant, user);
  });
}

// Rows are found by ctid from one full-key subquery each, or a planner without statistics scans the tenant.
const rowsAt = (positions: string): string =>
  `ctid = ANY (ARRAY(SELECT (SELECT ctid FROM events WHERE tenant = $1 AND position = p) FROM unnest(${positions}::bigint[]) p))`;

/** No state follows from an event's actor, so this goes a page at a time. */
export async function pseudonymizeActor(sql: Sql, erasure: Erasure): Promise<void> {
  const values = [erasure.tenant, ref('user', erasure.pseudonym)];
  for await (const positions of pagesOfPositionsBy(sql, erasure))
    await sql.query(`UPDATE events SET actor = $2 WHERE ${rowsAt('$3')}`, [...values, positions]);
}

const REWRITE = `
  WITH rewritten AS (
    UPDATE events e SET data = r.data, previous = r.previous, derived = r.derived, version = r.version
    FROM jsonb_to_recordset($2::text::jsonb) AS r(position bigint, data jsonb, previous jsonb, derived jsonb, version integer)
    WHERE e.${rowsAt('$3')} AND e.position = r.position
  ), forgotten AS (
    DELETE FROM mentions WHERE ctid = ANY (ARRAY(
      SELECT (SELECT ctid FROM mentions WHERE tenant = $1 AND ref = m.ref AND position = m.position)
      FROM jsonb_to_recordset($4::text::jsonb) AS m(ref text, position bigint)))
  )
  INSERT INTO mentions SELECT $1, ref, position FROM jsonb_to_recordset($5::text::jsonb) AS m(ref text, position bigint)
  ON CONFLICT DO NOTHING`;

/** The mentions that one form of some events has and the other lacks. */
function mentionsOnlyIn(events: readonly LoggedEvent[], others: readonly LoggedEvent[]): object[] {
  return events.flatMap((event, index) => {
    const shared = policy.mentionsOf(others[index] ?? event);
    return policy.mentionsOf(event).flatMap((it) => (shared.includes(it) ? [] : { ref: it, position: event.position }));
  });
}

/** Counts how often each fact that names the user has begun, less how often it has ended. */
function tally(open: Map<string, number>, event: DomainEvent, user: string): void {
  for (const { fact, key, before, after } of policy.effectsOf(event)) {
    const [ends, begins] = [before, after].map((data) => data && usersIn(fact.fieldsOf(data), data).includes(user));
    const count = (open.get(key) ?? 0) + Number(begins ?? 0) - Number(ends ?? 0);
    if (count === 0) open.delete(key);
    else open.set(key, count);
  }
}

/**
 * Finishes an erasure: rewrites the events about the user, its own among them. That takes one transaction, because a
 * log in which a grant begins under one id and ends under another grants for ever. It locks no head: all that
 * named the user has ended, so no decision reads these rows.
 */
export async function pseudonymizeEvents(sql: Transaction, erasure: Erasure): Promise<void> {
  const { tenant, position, user, pseudonym } = erasure;
  const own = await sql.query(`SELECT ${UNFINISHED} AND tenant = $1 AND position = $2 FOR UPDATE`, [tenant, position]);
  // Another process has finished it.
  if (own.length === 0) return;
  const pseudonymizer = new Pseudonymizer(policy, user, pseudonym);
  const open = new Map<string, number>();
  const positions = await positionsAbout(sql, erasure);
  for await (const events of pagesOfEventsAt(sql, tenant, positions)) {
    for (const event of events) tally(open, event, user);
    const rewritten = events.map((event) => ({ ...event, ...pseudonymizer.rewrite(event) }));
    await sql.query(REWRITE, [
      tenant,
      JSON.stringify(rewritten),
      events.map((event) => event.position),
      JSON.stringify(mentionsOnlyIn(events, rewritten)),
      JSON.stringify(mentionsOnlyIn(rewritten, events)),
    ]);
  }
  if (open.size > 0 || positions.at(-1) !== position) {
    throw refused(
      `the derived tables of ${quote(tenant)} differ from its log, so the erasure at ${position} cannot finish; run \`hallpass replay\``,
    );
  }
  await sql.query(`SELECT pg_notify('${ERASED}', $1)`, [`${tenant}\t${user}`]);
}
