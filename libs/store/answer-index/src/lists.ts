import type { Sql } from '#libs/infra/database';
import { chunks } from '#libs/shared/kernel';

export const ITEMS_PER_PART = 256;
const PARTS_PER_STATEMENT = 200;

/** A lookup's result. Entries with the same result can share it. */
export interface List {
  readonly id: string;
  /** Sorted, and not empty. */
  readonly items: readonly string[];
}

/** Text as hexadecimal bytes that Postgres sorts as JavaScript sorts the text. */
export const sortKeyOf = (item: string): string => Buffer.from(item, 'utf16le').swap16().toString('hex');

export const itemsOf = (part: string): string[] => part.slice(1, -1).split('\t');

export async function storeLists(sql: Sql, tenant: string, lists: readonly List[]): Promise<void> {
  const parts = lists.flatMap(({ id, items }) =>
    [...chunks(items, ITEMS_PER_PART)].map((part) => ({
      id,
      first: sortKeyOf(part[0] ?? ''),
      items: `\t${part.join('\t')}\t`,
    })),
  );
  for (const some of chunks(parts, PARTS_PER_STATEMENT)) {
    await sql.query(
      `INSERT INTO index_lists SELECT $1, id, decode(first, 'hex'), items
       FROM json_to_recordset($2::text::json) AS part(id uuid, first text, items text)`,
      [tenant, JSON.stringify(some)],
    );
  }
}

/** Deletes those of some lists that no entry has any more. */
export async function releaseLists(sql: Sql, tenant: string, lists: readonly { list: string | null }[]): Promise<void> {
  const ids = [...new Set(lists.flatMap(({ list }) => list ?? []))];
  if (ids.length === 0) return;
  // LATERAL with OFFSET 0 pins the plan to index lookups, whatever the statistics say about a new tenant.
  await sql.query(
    `DELETE FROM index_lists WHERE ctid = ANY (ARRAY(
       SELECT part.ctid FROM unnest($2::text[]::uuid[]) AS old(id),
         LATERAL (SELECT ctid FROM index_lists WHERE tenant = $1 AND list = old.id OFFSET 0) part
       WHERE (SELECT true FROM index_entries WHERE list = old.id LIMIT 1) IS NULL))`,
    [tenant, ids],
  );
}

/** Deletes the entries that meet a condition, and the lists that only they had. */
export async function deleteEntries(
  sql: Sql,
  tenant: string,
  condition: string,
  values: readonly unknown[],
): Promise<void> {
  const lists = await sql.query<{ list: string | null }>(
    `WITH gone AS (DELETE FROM index_entries WHERE ${condition} RETURNING list) SELECT DISTINCT list FROM gone`,
    values,
  );
  await releaseLists(sql, tenant, lists);
}
