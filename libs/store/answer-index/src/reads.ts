// Each read is one statement, so the entries, their changes and the head that it sees belong together.
import { prepared, type Sql } from '#libs/infra/database';
import { ALL } from './changes.js';
import type { EntryKey } from './entries.js';
import { ITEMS_PER_PART, itemsOf, sortKeyOf } from './lists.js';

/** The snapshot for which the index is read. */
export interface Reader {
  readonly tenant: string;
  readonly generation: number;
  readonly position: number;
}

export interface IndexQuestion {
  /** Names the permission, as the reader's schema defines it. */
  readonly fingerprint: string;
  readonly subject: string;
  readonly resource: string;
}

export interface IndexAnswer {
  /** No event up to this position has changed the answer. Later ones are for the reader to look at. */
  readonly followed: number;
  readonly allowed: boolean;
  readonly warnings: string[] | null;
}

/** A stretch of one entry's list. */
export interface ListedPart {
  readonly followed: number;
  readonly items: string[];
  /** The items, on the list or not, for which it cannot answer. */
  readonly changed: string[];
  readonly warnings: string[] | null;
}

const HEAD = 'SELECT position FROM index_heads WHERE tenant = $1 AND generation <= $2 AND cursor IS NOT NULL';

const changeOf = (resource: string, subject: string): string =>
  `(SELECT position FROM index_changes WHERE permission = p.id AND resource = ${resource} AND subject = ${subject})`;

const partAt = (list: string, key: string, column: string): string => `(
  SELECT ${column} FROM index_lists WHERE tenant = $1 AND list = ${list} AND first <= decode(${key}, 'hex')
  ORDER BY first DESC LIMIT 1)`;

const isListed = (list: string, item: string, key: string): string =>
  `coalesce(${partAt(list, key, `strpos(items, chr(9) || ${item} || chr(9)) > 0`)}, false)`;

// The resource's holders answer, unless this user's access has changed since: then the user's own resources may. The
// holders are needed even so. They carry the warnings, and a resource whose data loops has none.
// The subqueries hide the arrays' length, for each of which Postgres would plan the statement anew.
const ANSWERS = prepared(`
  SELECT q.n, (${HEAD}) AS followed, e.warnings,
    CASE WHEN c.personal IS NULL OR c.personal <= e.position THEN ${isListed('e.list', 'q.subject', 'q.subject_key')}
    ELSE (
      SELECT ${isListed('own.list', 'q.resource', 'q.resource_key')} FROM index_entries own
      WHERE permission = p.id AND of_subject AND key = q.subject AND position BETWEEN greatest(c.personal, c.shared) AND $3
    ) END AS allowed
  FROM unnest(${[4, 5, 6, 7, 8].map((n) => `(SELECT $${n}::text[])`).join(', ')})
      WITH ORDINALITY AS q(fingerprint, subject, resource, subject_key, resource_key, n),
    LATERAL (SELECT id FROM index_permissions WHERE tenant = $1 AND fingerprint = q.fingerprint OFFSET 0) p,
    LATERAL (
      SELECT position, list, warnings FROM index_entries
      WHERE permission = p.id AND NOT of_subject AND key = q.resource AND position <= $3 OFFSET 0) e,
    LATERAL (
      SELECT ${changeOf('q.resource', `'${ALL}'`)} AS shared,
        greatest(${changeOf('q.resource', 'q.subject')}, ${changeOf(`'${ALL}'`, 'q.subject')}) AS personal OFFSET 0) c
  WHERE c.shared IS NULL OR c.shared <= e.position`);

/** For each question about a user, the index's answer if it has one. */
export async function readAnswers(
  sql: Sql,
  { tenant, generation, position }: Reader,
  questions: readonly IndexQuestion[],
): Promise<(IndexAnswer | undefined)[]> {
  const [subjects, resources] = [questions.map((it) => it.subject), questions.map((it) => it.resource)];
  const rows = await sql.query<{ n: number } & { [K in keyof IndexAnswer]: IndexAnswer[K] | null }>(ANSWERS, [
    tenant,
    generation,
    position,
    questions.map(({ fingerprint }) => fingerprint),
    subjects,
    resources,
    subjects.map(sortKeyOf),
    resources.map(sortKeyOf),
  ]);
  const answers = new Array<IndexAnswer | undefined>(questions.length).fill(undefined);
  for (const { n, followed, allowed, warnings } of rows)
    if (followed !== null && allowed !== null) answers[n - 1] = { followed, allowed, warnings };
  return answers;
}

/** `own` is the column of `index_changes` that holds the entry's key, and `other` the one that holds its items. */
const partStatement = (own: string, other: string): string => `
  SELECT (${HEAD}) AS followed, e.warnings,
    ARRAY(
      SELECT ${other} FROM index_changes
      WHERE permission = p.id AND ${own} IN (e.key, '${ALL}') AND position > e.position LIMIT $9) AS changed,
    ARRAY(
      SELECT items FROM index_lists
      WHERE tenant = $1 AND list = e.list AND first >= coalesce(${partAt('e.list', '$7', 'first')}, '')
      ORDER BY first LIMIT $8) AS parts
  FROM index_permissions p, LATERAL (
    SELECT key, position, list, warnings FROM index_entries
    WHERE permission = p.id AND of_subject = $5 AND key = $6 AND position <= $3 OFFSET 0) e
  WHERE p.tenant = $1 AND p.fingerprint = $4`;

const RESOURCES = prepared(partStatement('subject', 'resource'));
const HOLDERS = prepared(partStatement('resource', 'subject'));

/**
 * At least `count` items of an entry's list that sort after `after`, or all that there are. Undefined if there is no
 * such list, or if it is outdated as a whole or for over `mostChanged` items.
 */
export async function readListed(
  sql: Sql,
  { tenant, generation, position }: Reader,
  { fingerprint, ofSubject, key }: EntryKey & { readonly fingerprint: string },
  { after, count, mostChanged }: { after: string; count: number; mostChanged: number },
): Promise<ListedPart | undefined> {
  const parts = Math.ceil(count / ITEMS_PER_PART) + 1;
  const [row] = await sql.query<Omit<ListedPart, 'followed' | 'items'> & { followed: number | null; parts: string[] }>(
    ofSubject ? RESOURCES : HOLDERS,
    [tenant, generation, position, fingerprint, ofSubject, key, sortKeyOf(after), parts, mostChanged + 1],
  );
  if (!row || row.followed === null || row.changed.length > mostChanged || row.changed.includes(ALL)) return undefined;
  const { followed, changed, warnings } = row;
  return { followed, changed, warnings, items: row.parts.flatMap(itemsOf).filter((item) => item > after) };
}
