import { randomUUID } from 'node:crypto';
import { prepared, type Sql } from '#libs/infra/database';
import { type DomainEvent, dueAtIn, EVENT_VERSION, type Policy, type TimedBatch, upcast } from '#libs/policy/domain';
import { chunks, type HallpassError, quote, refused } from '#libs/shared/kernel';
import { applyToDerivedTables, DERIVED_TABLES } from './derived-tables.js';
import type { LockedHead } from './heads.js';
import type { LoggedEvent, Origin } from './logged-event.js';
import { refreshNextDue, SCHEDULER_KEY } from './due.js';
import type { LogPosition } from './tokens.js';

/** Notified with the tenant's name when its log has grown. */
export const APPENDED = 'hallpass_appended';

const EVENTS_PER_STATEMENT = 5000;

/** Selects an `EventRow` from `events e`. Plain columns cost Postgres far less than building JSON does. */
export const EVENT_COLUMNS = `e.tenant, e.position, e.type, e.version,
  to_char(e.time AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS time,
  e.actor, e.key, e.source, e.batch, e.ends_batch AS "endsBatch", e.data, e.previous, e.derived`;

const OPTIONAL = ['actor', 'source', 'previous', 'derived'] as const;
type Optional = (typeof OPTIONAL)[number];

export type EventRow = Omit<LoggedEvent, Optional> & { readonly [Name in Optional]-?: LoggedEvent[Name] | null };

export function toLoggedEvent(row: EventRow): LoggedEvent {
  const { tenant, position, type, version, time, key, batch, endsBatch, data } = row;
  const event = { tenant, position, type, version, time, key, batch, endsBatch, data };
  for (const name of OPTIONAL) if (row[name] !== null) Reflect.set(event, name, row[name]);
  const current = upcast(event);
  if (!current) throw new Error(`event ${position} of ${tenant} has version ${version}, which needs a later release`);
  return current;
}

export function lostEvent(tenant: string, position: number): HallpassError {
  return refused(`the log of ${quote(tenant)} has lost event ${position}; restore a backup into a new database`);
}

const READ = prepared(`
  SELECT ${EVENT_COLUMNS} FROM events e WHERE tenant = $1 AND position > $2 AND position <= $3 ORDER BY position`);

/** The events after one position, up to and including another. */
export async function readEvents(sql: Sql, tenant: string, after: number, upTo: number): Promise<LoggedEvent[]> {
  const rows = await sql.query<EventRow>(READ, [tenant, after, upTo]);
  return rows.map(toLoggedEvent);
}

/** Like `readEvents` for a range of any length: yields it in pages, until `upTo` or the end of the log. */
export async function* pagesOfEvents(
  sql: Sql,
  tenant: string,
  after: number,
  upTo = Infinity,
  pageSize = 1000,
): AsyncGenerator<LoggedEvent[]> {
  for (let from = after; from < upTo; from += pageSize) {
    const events = await readEvents(sql, tenant, from, Math.min(from + pageSize, upTo));
    if (events.length > 0) yield events;
    if (events.length < pageSize) return;
  }
}

/** A log from its start up to a position that it is known to have reached. A gap is an error, not a shorter log. */
export async function* wholeLog(
  sql: Sql,
  tenant: string,
  upTo: number,
  pageSize?: number,
): AsyncGenerator<LoggedEvent[]> {
  let expected = 1;
  for await (const events of pagesOfEvents(sql, tenant, 0, upTo, pageSize)) {
    for (const { position } of events) if (position !== expected++) throw lostEvent(tenant, expected - 1);
    yield events;
  }
  if (expected <= upTo) throw lostEvent(tenant, expected);
}

function toBatch(events: readonly DomainEvent[], origin: Origin, after: LogPosition, time: string): LoggedEvent[] {
  const batch = randomUUID();
  return events.map((event, index) => ({
    ...event,
    ...origin,
    tenant: after.tenant,
    position: after.position + index + 1,
    version: EVENT_VERSION,
    batch,
    endsBatch: index === events.length - 1,
    time,
  }));
}

export interface DecidedBatch {
  readonly events: readonly DomainEvent[];
  readonly origin: Origin;
}

/** Appends batches after a head that this transaction has locked. Only the last may end the tenant. */
export async function appendBatches(
  sql: Sql,
  policy: Policy,
  head: LockedHead,
  batches: readonly DecidedBatch[],
): Promise<void> {
  const time = head.nextTime.toISOString();
  let { position } = head;
  const logged = batches.flatMap(({ events, origin }) => {
    const after = { tenant: head.tenant, position };
    position += events.length;
    return toBatch(events, origin, after, time);
  });
  for (const part of chunks(logged, EVENTS_PER_STATEMENT)) await storeEvents(sql, policy, part);
}

/** `appendBatches` for one batch. */
export function appendBatch(
  sql: Sql,
  policy: Policy,
  head: LockedHead,
  events: readonly DomainEvent[],
  origin: Origin,
): Promise<void> {
  return appendBatches(sql, policy, head, [{ events, origin }]);
}

/** Appends the scheduler's batches. Each is dated at its instant, unless the log already has a later event. */
export async function appendTimedBatches(
  sql: Sql,
  policy: Policy,
  head: LockedHead,
  batches: readonly TimedBatch[],
): Promise<void> {
  const earliest = head.time.toISOString();
  let { position } = head;
  const logged = batches.flatMap(({ instant, events }) => {
    const after = { tenant: head.tenant, position };
    position += events.length;
    return toBatch(events, { key: SCHEDULER_KEY }, after, instant > earliest ? instant : earliest);
  });
  for (const part of chunks(logged, EVENTS_PER_STATEMENT)) await storeEvents(sql, policy, part);
}

const STORE = prepared(`
  WITH stored AS (
    INSERT INTO events (tenant, position, batch, ends_batch, type, version, data, previous, derived, time, actor, key, source)
    SELECT $1, position, batch, "endsBatch", type, version, data, previous, derived, time, actor, key, source
    FROM jsonb_to_recordset($2::text::jsonb) AS e(position bigint, batch uuid, "endsBatch" boolean, type text,
      version integer, data jsonb, previous jsonb, derived jsonb, time timestamptz, actor text, key text, source text)
  ), moved AS (
    UPDATE heads SET position = $3, time = $4::text::timestamptz, deleted = $5 WHERE tenant = $1
  )
  SELECT pg_notify('${APPENDED}', $1)`);

/** Stores consecutive events of one tenant as they are, moves its locked head, and updates the derived tables. */
export async function storeEvents(sql: Sql, policy: Policy, events: readonly LoggedEvent[]): Promise<void> {
  const last = events.at(-1);
  if (!last) return;
  await sql.query(STORE, [last.tenant, JSON.stringify(events), last.position, last.time, policy.endsTenant(last)]);
  await applyToDerivedTables(sql, policy, events);
  const timed = events.filter(({ data, previous }) => dueAtIn(data) ?? dueAtIn(previous));
  const clearing = timed.findLast((event) => dueAtIn(policy.effectOf(event).before));
  if (timed.length > 0 || policy.endsTenant(last)) await refreshNextDue(sql, last.tenant, clearing?.position);
}

/** Deletes a log's events and derived rows, so that a restore can put another in its place. Its head must be locked. */
export async function discardLog(sql: Sql, tenant: string): Promise<void> {
  for (const table of ['events', ...DERIVED_TABLES])
    await sql.query(`DELETE FROM ${table} WHERE tenant = $1`, [tenant]);
}
