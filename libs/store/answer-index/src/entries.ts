import type { Sql } from '#libs/infra/database';
import { chunks } from '#libs/shared/kernel';
import { deleteEntries, type List, releaseLists, storeLists } from './lists.js';
import type { IndexedPermission } from './permissions.js';

export type { List };

const KEYS_PER_STATEMENT = 10_000;

/** Names one lookup of a permission: a resource's holders, or a subject's resources. */
export interface EntryKey {
  readonly ofSubject: boolean;
  readonly key: string;
}

export interface DueEntry extends EntryKey {
  /** It must be looked up at this position or a later one. */
  readonly due: number;
  readonly list: string | null;
}

export interface LookedUp {
  readonly entry: DueEntry;
  /** Undefined if the lookup cannot be indexed. Its `list` is null if it found nothing. */
  readonly result?: { readonly list: string | null; readonly warnings: readonly string[] };
}

/** Has lookups made at a position or later. Those that have no entry get one. */
export async function markDue(
  sql: Sql,
  { id }: IndexedPermission,
  ofSubject: boolean,
  keys: readonly string[],
  position: number,
  existing: 'too' | 'left alone' = 'too',
): Promise<void> {
  for (const part of chunks(keys, KEYS_PER_STATEMENT)) {
    await sql.query(
      `INSERT INTO index_entries AS e (permission, of_subject, key, due) SELECT $1, $2, unnest($3::text[]), $4
       ON CONFLICT (permission, of_subject, key)
       DO ${existing === 'too' ? 'UPDATE SET due = greatest(e.due, excluded.due)' : 'NOTHING'}`,
      [id, ofSubject, part, position],
    );
  }
}

/** Gives each resource of the permission's type an entry. */
export async function enumerate(
  sql: Sql,
  permission: IndexedPermission,
  resources: readonly string[],
  position: number,
): Promise<void> {
  await markDue(sql, permission, false, resources, position, 'left alone');
  await sql.query('UPDATE index_permissions SET enumerated = true WHERE id = $1', [permission.id]);
}

const dueStatement = (kind: string, order: string): string =>
  `SELECT of_subject AS "ofSubject", key, due, list FROM index_entries
   WHERE permission = $1 AND ${kind} AND due IS NOT NULL ORDER BY ${order}, key LIMIT $2`;

/** The subjects whose resources wait to be looked up, the longest waiting first. */
export function dueSubjects(sql: Sql, { id }: IndexedPermission, limit: number): Promise<DueEntry[]> {
  return sql.query(dueStatement('of_subject', 'due'), [id, limit]);
}

/** The resources whose holders wait to be looked up: first those without a list, then those with the oldest. */
export function dueResources(sql: Sql, { id }: IndexedPermission, limit: number): Promise<DueEntry[]> {
  return sql.query(dueStatement('NOT of_subject', 'position NULLS FIRST'), [id, limit]);
}

/** By permission, how many resources wait for their first list of holders. */
export async function countUnbuilt(sql: Sql, permissions: readonly IndexedPermission[]): Promise<Map<number, number>> {
  const rows = await sql.query<{ id: number; count: number }>(
    `SELECT id, (
       SELECT count(*) FROM index_entries
       WHERE permission = p.id AND NOT of_subject AND position IS NULL AND due IS NOT NULL)
     FROM unnest($1::text[]::bigint[]) AS p(id)`,
    [permissions.map(({ id }) => String(id))],
  );
  return new Map(rows.map(({ id, count }) => [id, count]));
}

/** A page of the entries that have a result, in a fixed order. */
export function entriesAfter(sql: Sql, { id }: IndexedPermission, after: EntryKey, limit: number): Promise<EntryKey[]> {
  return sql.query(
    `SELECT of_subject AS "ofSubject", key FROM index_entries
     WHERE permission = $1 AND (of_subject, key) > ($2, $3) AND position IS NOT NULL ORDER BY of_subject, key LIMIT $4`,
    [id, after.ofSubject, after.key, limit],
  );
}

const STORE = `
  INSERT INTO index_entries AS e (permission, of_subject, key, position, list, warnings)
  SELECT $2, "ofSubject", key, position, list, warnings
  FROM json_to_recordset($4::text::json) AS r("ofSubject" boolean, key text, position bigint, list uuid, warnings text[])
  WHERE list IS NULL OR (SELECT true FROM index_lists WHERE tenant = $1 AND list = r.list LIMIT 1)
  ON CONFLICT (permission, of_subject, key) DO UPDATE
  SET position = excluded.position, list = excluded.list, warnings = excluded.warnings,
    due = CASE WHEN e.due > $3 THEN e.due END
  RETURNING true`;

/**
 * Stores what SpiceDB answered at a position, with the lists that are new. False if an entry was left as it was,
 * because the list that it was to share has been deleted since.
 */
export async function storeEntries(
  sql: Sql,
  { id, tenant }: IndexedPermission,
  found: readonly LookedUp[],
  lists: readonly List[],
  position: number,
): Promise<boolean> {
  await storeLists(sql, tenant, lists);
  const rows = found.map(({ entry: { ofSubject, key }, result }) => ({
    ofSubject,
    key,
    ...(result && { position, list: result.list, warnings: result.warnings.length > 0 ? result.warnings : null }),
  }));
  const stored = await sql.query(STORE, [tenant, id, position, JSON.stringify(rows)]);
  await releaseLists(sql, tenant, [...found.map(({ entry }) => entry), ...lists.map(({ id: list }) => ({ list }))]);
  return stored.length === rows.length;
}

/** For resources that have been deleted. */
export async function removeEntries(
  sql: Sql,
  { id, tenant }: IndexedPermission,
  resources: readonly string[],
): Promise<void> {
  if (resources.length === 0) return;
  await deleteEntries(sql, tenant, 'permission = $1 AND NOT of_subject AND key = ANY ($2::text[])', [id, resources]);
}
