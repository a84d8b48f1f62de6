// Reads of `relationships`, the derived table that lists what SpiceDB should hold for each tenant.
import type { Sql } from '#libs/infra/database';
import type { Tuple } from '#libs/infra/spicedb';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from './events.js';
import type { LoggedEvent } from './logged-event.js';

// LATERAL with OFFSET 0 pins the plan to index lookups, whatever the statistics say about a new tenant.
const IN_RANGES = `
  SELECT wanted.first, r.tuple FROM jsonb_to_recordset($2::text::jsonb) AS wanted(first text, last text),
  LATERAL (SELECT tuple FROM relationships WHERE tenant = $1 AND tuple BETWEEN wanted.first AND wanted.last OFFSET 0) r
  LIMIT $3`;

const OF_TYPE = `FROM relationships WHERE tenant = $1 AND tuple > $2 || ':' AND tuple < $2 || ';'`;

const ORIGINS = `
  SELECT r.tuple, ${EVENT_COLUMNS}
  FROM jsonb_to_recordset($1::text::jsonb) AS wanted(log text, tuple text, newest bigint),
    LATERAL (SELECT * FROM relationships WHERE tenant = wanted.log AND tuple = wanted.tuple LIMIT 1) r,
    LATERAL (SELECT * FROM events WHERE tenant = r.tenant AND position = r.position LIMIT 1) e
  WHERE r.position <= wanted.newest`;

/** A subquery of all of a tenant's tuples, for a statement that compares them with a table of its own. */
export const tuplesSubquery = (tenantParameter: string): string =>
  `(SELECT tuple FROM relationships WHERE tenant = ${tenantParameter})`;

export async function countRelationships(sql: Sql, tenant: string): Promise<number> {
  const [row] = await sql.query<{ count: number }>('SELECT count(*) FROM relationships WHERE tenant = $1', [tenant]);
  return row?.count ?? 0;
}

/** The tuples that sort from `first` to `last` of some ranges, each with the `first` of its range. */
export function tuplesInRanges(
  sql: Sql,
  tenant: string,
  ranges: readonly { first: string; last: string }[],
  limit: number,
): Promise<{ first: string; tuple: Tuple }[]> {
  return sql.query(IN_RANGES, [tenant, JSON.stringify(ranges), limit]);
}

/** The tuples on resources of a type that end in one of these `#relation@subject`. */
export async function tuplesEndingIn(
  sql: Sql,
  tenant: string,
  type: string,
  endings: readonly string[],
  limit: number,
): Promise<Tuple[]> {
  const rows = await sql.query<{ tuple: Tuple }>(
    `SELECT tuple ${OF_TYPE} AND substr(tuple, strpos(tuple, '#')) = ANY ($3::text[]) LIMIT $4`,
    [tenant, type, endings, limit],
  );
  return rows.map(({ tuple }) => tuple);
}

/** The objects of a type that are the resource of some tuple, in SpiceDB's ids. */
export async function resourcesOfType(sql: Sql, tenant: string, type: string): Promise<string[]> {
  const rows = await sql.query<{ object: string }>(`SELECT DISTINCT split_part(tuple, '#', 1) AS object ${OF_TYPE}`, [
    tenant,
    type,
  ]);
  return rows.map(({ object }) => object);
}

/** Those of some objects, in SpiceDB's ids, that are the resource of no tuple. */
export async function objectsWithoutTuples(sql: Sql, tenant: string, objects: readonly string[]): Promise<string[]> {
  const rows = await sql.query<{ object: string }>(
    `SELECT object FROM unnest($2::text[]) AS object WHERE (
       SELECT true FROM relationships WHERE tenant = $1 AND tuple > object || '#' AND tuple < object || '$' LIMIT 1
     ) IS NULL`,
    [tenant, objects],
  );
  return rows.map(({ object }) => object);
}

/** The event that wrote each tuple. A tuple that was written again after the position `newest` is left out. */
export async function eventsThatWrote(
  sql: Sql,
  wanted: readonly { log: string; tuple: Tuple; newest: number | undefined }[],
): Promise<Map<Tuple, LoggedEvent>> {
  const rows = wanted.length > 0 ? await sql.query<EventRow & { tuple: Tuple }>(ORIGINS, [JSON.stringify(wanted)]) : [];
  return new Map(rows.map((row) => [row.tuple, toLoggedEvent(row)]));
}

/** Over all tenants. It reads no more rows than it must. */
export async function holdsMoreRelationshipsThan(sql: Sql, count: number): Promise<boolean> {
  return (await sql.query('SELECT FROM relationships OFFSET $1 LIMIT 1', [count])).length > 0;
}
