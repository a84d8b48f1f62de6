import type { Sql } from '#libs/infra/database';
import { PLATFORM_STREAM } from '#libs/shared/kernel';

/** Sorts after every character, which turns a prefix into a range of the index. */
const LAST_CHARACTER = '\u{10FFFF}';

/** A type to search. Its objects are the facts whose key is `<storedAs>:<id>`. */
export interface SearchedType {
  readonly name: string;
  readonly storedAs: string;
}

/** The first `limit` objects of these types whose id starts with `prefix`, as `type:id`. */
export async function findReferences(
  sql: Sql,
  tenant: string,
  types: readonly SearchedType[],
  prefix: string,
  limit: number,
): Promise<string[]> {
  const rows = await sql.query<{ reference: string }>(
    `SELECT (t.name || substr(f.key, length(t.stored) + 1)) COLLATE "C" AS reference
     FROM unnest($2::text[], $3::text[]) AS t(name, stored), LATERAL (
       SELECT key FROM facts
       WHERE tenant = $1 AND key >= t.stored || ':' || $4 AND key <= t.stored || ':' || $5
       ORDER BY key LIMIT $6) f
     ORDER BY 1 LIMIT $6`,
    [
      tenant,
      types.map(({ name }) => name),
      types.map(({ storedAs }) => storedAs),
      prefix,
      prefix + LAST_CHARACTER,
      limit,
    ],
  );
  return rows.map(({ reference }) => reference);
}

/** The first `limit` existing tenants whose name starts with `prefix`. */
export async function findTenants(sql: Sql, prefix: string, limit: number): Promise<string[]> {
  const rows = await sql.query<{ tenant: string }>(
    `SELECT tenant FROM heads
     WHERE tenant >= $1 AND tenant <= $2 AND tenant <> $3 AND position > 0 AND NOT deleted
     ORDER BY tenant LIMIT $4`,
    [prefix, prefix + LAST_CHARACTER, PLATFORM_STREAM, limit],
  );
  return rows.map(({ tenant }) => tenant);
}
