// The facts that wait for a time: claims with a start or an end to come, and scheduled changes.
import { CLOCK, prepared, type Sql } from '#libs/infra/database';
import type { Instant, StoredFact } from '#libs/policy/domain';

/** Notified when a tenant's next due time may have changed. */
export const DUE_CHANGED = 'hallpass_due_changed';

/** The key that starts, ends and scheduled changes name as their caller. A migration's index spells it too. */
export const SCHEDULER_KEY = 'scheduler';

const DUE_AT = `(data ->> 'dueAt') COLLATE "C"`;
const WAITING = `FROM facts WHERE tenant = $1 AND data ->> 'dueAt' IS NOT NULL`;

// Deleting a tenant drops all that was waiting, without an event for each.
const REFRESH = prepared(`
  UPDATE heads SET due_cleared_at = greatest(due_cleared_at, $2::bigint, CASE WHEN deleted AND next_due IS NOT NULL THEN position END),
    next_due = (SELECT ${DUE_AT} ${WAITING} ORDER BY 1 LIMIT 1)
  WHERE tenant = $1 RETURNING pg_notify('${DUE_CHANGED}', '')`);

/** Brings a locked head's `nextDue` in line with the tenant's facts. `clearedAt` is an event that cleared a due time. */
export async function refreshNextDue(sql: Sql, tenant: string, clearedAt = 0): Promise<void> {
  await sql.query(REFRESH, [tenant, clearedAt]);
}

export interface DueRange {
  /** The time and the key of the fact to go on after. Without a key, all of that time are left out. */
  readonly after?: { readonly dueAt: Instant; readonly key?: string };
  readonly upTo: Instant;
  readonly limit: number;
}

// Without statistics on a new tenant, the planner would sort all of its due facts for each page. Hiding the count in a
// subquery, and applying `upTo` afterwards, keeps the plan a walk along the index.
const PAGE = prepared(`
  SELECT key, name, data FROM (
    SELECT key, name, data ${WAITING} AND (${DUE_AT}, key) > ($2, $3) ORDER BY ${DUE_AT}, key LIMIT (SELECT $5::integer)
  ) page WHERE ${DUE_AT} <= $4 ORDER BY ${DUE_AT}, key`);

/** The facts that are due in a range of time, earliest first. */
export function readDue(sql: Sql, tenant: string, { after, upTo, limit }: DueRange): Promise<StoredFact[]> {
  return sql.query<StoredFact>(PAGE, [tenant, after?.dueAt ?? '', after?.key ?? '~', upTo, limit]);
}

/** Whether more than a number of facts are due by an instant. */
export async function hasMoreDueThan(sql: Sql, tenant: string, upTo: Instant, count: number): Promise<boolean> {
  const [next] = await sql.query<{ dueAt: Instant }>(
    `SELECT ${DUE_AT} AS "dueAt" ${WAITING} ORDER BY 1 OFFSET (SELECT $2::integer) LIMIT 1`,
    [tenant, count],
  );
  return next !== undefined && next.dueAt <= upTo;
}

export interface DueTenant {
  readonly tenant: string;
  /** By the database's clock; zero or less if it is overdue. */
  readonly inMs: number;
}

/** The tenants with the earliest due times. */
export async function nextDueTenants(sql: Sql, limit: number): Promise<DueTenant[]> {
  const rows = await sql.query<{ tenant: string; nextDue: Instant; now: Date }>(
    `SELECT tenant, next_due AS "nextDue", ${CLOCK} AS now FROM heads WHERE next_due IS NOT NULL ORDER BY next_due LIMIT $1`,
    [limit],
  );
  return rows.map(({ tenant, nextDue, now }) => ({ tenant, inMs: Date.parse(nextDue) - now.getTime() }));
}
