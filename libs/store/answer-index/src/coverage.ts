import type { Sql } from '#libs/infra/database';
import type { PermissionName } from './permissions.js';

export interface PermissionCoverage extends PermissionName {
  readonly wanted: boolean;
  /** It is wanted, and its entries are yet to be made. */
  readonly unstarted: boolean;
  /** The lookups that are stored and wait for no refresh. */
  readonly current: number;
  readonly due: number;
  /** Of those that are due, the ones that are needed to cover the log up to `upTo`. */
  readonly owed: number;
  /** The lookups that cannot be stored. */
  readonly unlisted: number;
}

export interface Coverage {
  readonly tenant: string;
  /** How far the index has followed the log. 0 while nothing in it can be trusted, or it has not seen the schema. */
  readonly followed: number;
  readonly projected: number;
  /** Some process is working on it. */
  readonly leased: boolean;
  readonly permissions: PermissionCoverage[];
}

const COVERAGE = `
  SELECT tenant, coalesce(c.position, 0) AS projected, lease IS NOT NULL AND leased_until > now() AS leased,
    CASE WHEN h.cursor IS NOT NULL AND schema_version = (SELECT max(version) FROM schemas) THEN h.position ELSE 0 END
      AS followed,
    (SELECT coalesce(json_agg(row ORDER BY type, permission), '[]') FROM (
      SELECT type, permission, wanted, counts.*,
        wanted AND (fingerprint IS NULL OR h.cursor IS NULL OR (of_holders AND NOT enumerated)) AS unstarted
      FROM index_permissions p, LATERAL (
        SELECT count(*) FILTER (WHERE due IS NULL AND position IS NOT NULL AND h.cursor IS NOT NULL) AS current,
          count(due) AS due,
          count(due) FILTER (WHERE due <= $2 OR (position IS NULL AND NOT of_subject)) AS owed,
          count(*) FILTER (WHERE due IS NULL AND position IS NULL) AS unlisted
        FROM index_entries WHERE permission = p.id) counts
      WHERE p.tenant = h.tenant) row) AS permissions
  FROM index_heads h LEFT JOIN checkpoints c USING (tenant) WHERE $1 IN ('', tenant) ORDER BY tenant`;

/** Of one tenant, or of all that have an index if `tenant` is empty. */
export function readCoverage(sql: Sql, tenant: string, upTo = Number.MAX_SAFE_INTEGER): Promise<Coverage[]> {
  return sql.query(COVERAGE, [tenant, upTo]);
}

export const INDEX_TABLES = ['index_heads', 'index_permissions', 'index_entries', 'index_lists', 'index_changes'];

/** Over all tenants, with the tables' own indexes. */
export async function bytesOfIndex(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ bytes: number }>(
    'SELECT sum(pg_total_relation_size(name))::bigint AS bytes FROM unnest($1::text[]) name',
    [INDEX_TABLES],
  );
  return row?.bytes ?? 0;
}

/** For a database without autovacuum. */
export async function vacuumIndex(sql: Sql): Promise<void> {
  await sql.query(`VACUUM ${INDEX_TABLES.join(', ')}`);
}
