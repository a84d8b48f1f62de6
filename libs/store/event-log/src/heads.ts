import { CLOCK, prepared, type Sql } from '#libs/infra/database';
import { MAPPING_VERSION } from '#libs/policy/bundled';
import { notFound, parseTenant, PLATFORM_STREAM, quote, unavailable } from '#libs/shared/kernel';

/** The end of one tenant's log. */
export interface Head {
  readonly tenant: string;
  readonly position: number;
  readonly time: Date;
  readonly deleted: boolean;
  /** The earliest start, end or scheduled change that has not been recorded, in ISO 8601. */
  readonly nextDue: string | null;
}

export interface LockedHead extends Head {
  /** Something outside the log needs to hear of each batch: see `Pipeline.watch`. */
  readonly watched: boolean;
  /** The version of the mapping that the tenant's `relationships` rows were derived under. */
  readonly mapping: number;
  /** The database's clock once the lock was held. */
  readonly now: Date;
  /** The time of the batch that is appended next: `now`, or later if the clock has stepped back. */
  readonly nextTime: Date;
}

/**
 * Questions about the past line up a tenant's log with the platform's by time, so each keeps behind the other's
 * last event. A log that is over an hour ahead was stamped by a wrong clock, and must not drag the others along.
 */
const OTHER_LOGS_TIME = `CASE locked.tenant
  WHEN '${PLATFORM_STREAM}' THEN (
    SELECT max(time) + interval '1 millisecond' FROM heads WHERE tenant <> locked.tenant AND time < now + interval '1 hour')
  ELSE (SELECT time FROM heads WHERE tenant = '${PLATFORM_STREAM}' AND time < now + interval '1 hour') END`;

const LOCK = prepared(`
  WITH locked AS (
    INSERT INTO heads (tenant, mapping) VALUES ($1, ${MAPPING_VERSION})
    ON CONFLICT (tenant) DO UPDATE SET position = heads.position
    RETURNING tenant, position, time, deleted, next_due AS "nextDue", watched, mapping, ${CLOCK} AS now
  )
  SELECT *, greatest(now, time, ${OTHER_LOGS_TIME}) AS "nextTime" FROM locked`);

/** Keeps everyone else from appending to this tenant until the transaction ends. A new tenant is at 0. */
export async function lockHead(sql: Sql, tenant: string): Promise<LockedHead> {
  const [head] = await sql.query<LockedHead>(LOCK, [tenant]);
  if (!head) throw new Error('locking a head returned no row');
  if (head.mapping > MAPPING_VERSION) throw unavailable('a later release writes this tenant; upgrade this process');
  return head;
}

export async function readHead(sql: Sql, tenant: string): Promise<Head | undefined> {
  return (
    await sql.query<Head>(
      'SELECT tenant, position, time, deleted, next_due AS "nextDue" FROM heads WHERE tenant = $1',
      [tenant],
    )
  )[0];
}

/** The head of a log that an operator has named: a tenant's, deleted or not, or the platform's. */
export async function requireLog(sql: Sql, name: string): Promise<Head> {
  const head = await readHead(sql, name === PLATFORM_STREAM ? name : parseTenant(name));
  if (!head?.position) throw notFound(`tenant ${quote(name)} has no log; \`hallpass status\` lists those that do`);
  return head;
}

/** Every log, the platform's and those of deleted tenants included. */
export function listHeads(sql: Sql): Promise<Head[]> {
  return sql.query<Head>(
    'SELECT tenant, position, time, deleted, next_due AS "nextDue" FROM heads WHERE position > 0 ORDER BY tenant',
  );
}

/** A subquery of a log's last position, for a statement that must read it in the same instant as its own rows. */
export const headSubquery = (tenantParameter: string): string =>
  `(SELECT position FROM heads WHERE tenant = ${tenantParameter})`;

/** Those of some tenants that have at least one event. */
export async function thoseWithLogs(sql: Sql, tenants: readonly string[]): Promise<string[]> {
  const rows = await sql.query<{ tenant: string }>(
    'SELECT tenant FROM heads WHERE tenant = ANY ($1) AND position > 0',
    [tenants],
  );
  return rows.map(({ tenant }) => tenant);
}

/** Removes the heads that `lockHead` made for tenants that have no events. */
export async function deleteEmptyHeads(sql: Sql, tenants: readonly string[]): Promise<void> {
  await sql.query('DELETE FROM heads WHERE tenant = ANY ($1) AND position = 0', [tenants]);
}

/** Sets whether the pipeline tells its watchers of this tenant's batches. The tenant's head must be locked. */
export async function setWatched(sql: Sql, tenant: string, watched: boolean): Promise<void> {
  await sql.query('UPDATE heads SET watched = $2 WHERE tenant = $1 AND watched <> $2', [tenant, watched]);
}
