import type { Sql } from '#libs/infra/database';
import { chunks } from '#libs/shared/kernel';
import { markDue } from './entries.js';
import { deleteEntries } from './lists.js';
import type { IndexedPermission } from './permissions.js';

/** Stands for every subject, or for every resource. */
export const ALL = '*';

/** Past this many subjects whose answers all changed, it is cheaper to list each resource's holders again. */
const MAX_CHANGED_SUBJECTS = 2000;
/** Changes are pruned once there are more than the first figure and all is refreshed, or more than the second. */
const MAX_CHANGES = { idle: 10_000, busy: 200_000 };
const CHANGES_PER_STATEMENT = 10_000;

/** The answers of one permission that some events may have changed. At most one of the two is `ALL`. */
export interface Change {
  readonly subject: string;
  readonly resource: string;
}

const distinct = (keys: readonly string[]): string[] => [...new Set(keys)];

/** The subjects all of whose answers have changed, the latest first. */
function changedSubjects(sql: Sql, id: number): Promise<{ subject: string; position: number }[]> {
  return sql.query(
    `SELECT subject, position FROM index_changes WHERE permission = $1 AND resource = '${ALL}'
     ORDER BY position DESC LIMIT ${MAX_CHANGED_SUBJECTS + 1}`,
    [id],
  );
}

/** Keeps older entries from answering what has changed up to a position, and has that looked up again. */
export async function recordChanges(
  sql: Sql,
  permission: IndexedPermission,
  changes: readonly Change[],
  position: number,
): Promise<void> {
  const { id, ofHolders } = permission;
  for (const part of chunks(changes, CHANGES_PER_STATEMENT)) {
    await sql.query(
      `INSERT INTO index_changes SELECT $1, unnest($2::text[]), unnest($3::text[]), $4
       ON CONFLICT (permission, resource, subject) DO UPDATE SET position = $4`,
      [id, part.map(({ resource }) => resource), part.map(({ subject }) => subject), position],
    );
  }
  const subjects = changes.flatMap(({ subject, resource }) => (resource === ALL ? [subject] : []));
  if (subjects.length > 0) {
    await sql.query(
      'UPDATE index_entries SET due = $3 WHERE permission = $1 AND of_subject AND key = ANY ($2::text[])',
      [id, subjects, position],
    );
  }
  if (!ofHolders) return;
  const resources = changes.flatMap(({ resource }) => (resource === ALL ? [] : [resource]));
  await markDue(sql, permission, false, distinct(resources), position);
  if (subjects.length === 0) return;
  const oneTooMany = (await changedSubjects(sql, id))[MAX_CHANGED_SUBJECTS];
  if (!oneTooMany) return markDue(sql, permission, true, subjects, position);
  await sql.query(
    'UPDATE index_entries SET due = $3 WHERE permission = $1 AND NOT of_subject AND due IS NULL AND position < $2',
    [id, oneTooMany.position, position],
  );
}

const PRUNE = `
  DELETE FROM index_changes c WHERE permission = $1 AND position <= CASE resource
    WHEN '${ALL}' THEN coalesce((SELECT min(position) FROM index_entries WHERE permission = $1 AND NOT of_subject), $2)
    ELSE coalesce((SELECT position FROM index_entries WHERE permission = $1 AND NOT of_subject AND key = c.resource), $2)
  END`;

export async function mustPrune(sql: Sql, { id }: IndexedPermission): Promise<boolean> {
  const [row] = await sql.query<{ changes: number; subjects: number; busy: boolean }>(
    `SELECT count(*) AS changes, count(*) FILTER (WHERE resource = '${ALL}') AS subjects,
       (SELECT true FROM index_entries WHERE permission = $1 AND due IS NOT NULL LIMIT 1) IS NOT NULL AS busy
     FROM index_changes WHERE permission = $1`,
    [id],
  );
  if (!row) return false;
  return row.busy
    ? row.changes > MAX_CHANGES.busy
    : row.changes > MAX_CHANGES.idle || row.subjects > MAX_CHANGED_SUBJECTS;
}

/**
 * Drops the changes that the lists of holders have caught up with. The lists of subjects' resources relied on them, so
 * they go too. `position` is that of the index's head.
 */
export async function pruneChanges(sql: Sql, permission: IndexedPermission, position: number): Promise<void> {
  const { id, tenant, ofHolders } = permission;
  await sql.query(PRUNE, [id, position]);
  await deleteEntries(sql, tenant, 'permission = $1 AND of_subject AND position < $2', [id, position]);
  await sql.query('UPDATE index_permissions SET floor = $2 WHERE id = $1', [id, position]);
  const left = ofHolders ? (await changedSubjects(sql, id)).map(({ subject }) => subject) : [];
  if (left.length <= MAX_CHANGED_SUBJECTS) await markDue(sql, permission, true, left, position, 'left alone');
}
