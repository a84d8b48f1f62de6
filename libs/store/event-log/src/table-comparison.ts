import type { Transaction } from '#libs/infra/database';
import type { DerivedTable } from './derived-tables.js';
import { refreshNextDue } from './due.js';

/** Commands wait while this many rows are compared. */
const ROWS_PER_LOCK = 2000;

/** In the tables' own order, after `tenant`. */
const COLUMNS: Record<DerivedTable, { key: string[]; others: string[] }> = {
  facts: { key: ['key'], others: ['name', 'data', 'position'] },
  fact_refs: { key: ['ref', 'name', 'key'], others: [] },
  relationships: { key: ['tuple'], others: ['position'] },
  mentions: { key: ['ref', 'position'], others: [] },
};

interface Pair {
  /** The key, as text. */
  readonly at: string[];
  /** The ctid of the live row and of the rebuilt one; null where there is no such row. */
  readonly live: string | null;
  readonly built: string | null;
  readonly same: boolean;
}

/** The next keys of either side, each with its two rows. */
function pairsQuery(table: DerivedTable, after: readonly string[]): string {
  const { key, others } = COLUMNS[table];
  const keys = key.join(', ');
  const from = after.length > 0 ? `AND (${keys}) > (${key.map((_, index) => `$${index + 3}`).join(', ')})` : '';
  const side = (tenant: string): string =>
    `(SELECT ctid::text AS place, ${keys}, jsonb_build_array(${others.join(', ')}) AS rest
      FROM ${table} WHERE tenant = ${tenant} ${from} ORDER BY ${keys} LIMIT ${ROWS_PER_LOCK})`;
  return `SELECT ARRAY[${key.map((name) => `${name}::text`).join(', ')}] AS "at", l.place AS live, b.place AS built,
        coalesce(l.rest = b.rest, false) AS same
      FROM ${side('$1')} l FULL JOIN ${side('$2')} b USING (${keys}) ORDER BY ${keys} LIMIT ${ROWS_PER_LOCK}`;
}

export interface ComparedRange {
  readonly compared: number;
  readonly differing: number;
  /** The `after` of the next range; undefined at the end of the table. */
  readonly next?: string[];
}

/**
 * Compares one range of a tenant's rows with a rebuilt copy, which is filed under the name `copy`. With `repair` it also
 * replaces the rows that differ. The caller must have locked the tenant's head.
 */
export async function compareWithCopy(
  sql: Transaction,
  table: DerivedTable,
  { tenant, copy, after, repair }: { tenant: string; copy: string; after: readonly string[]; repair: boolean },
): Promise<ComparedRange> {
  // Without statistics on these rows, the planner would read and sort all of them for every range.
  await sql.script('SET LOCAL enable_bitmapscan = off; SET LOCAL enable_seqscan = off');
  const pairs = await sql.query<Pair>(pairsQuery(table, after), [tenant, copy, ...after]);
  const wrong = pairs.filter(({ same }) => !same);
  if (repair && wrong.length > 0) {
    const { key, others } = COLUMNS[table];
    await sql.query(`DELETE FROM ${table} WHERE ctid = ANY ($1::text[]::tid[])`, [
      wrong.flatMap(({ live }) => live ?? []),
    ]);
    await sql.query(
      `INSERT INTO ${table} SELECT $1, ${[...key, ...others].join(', ')} FROM ${table} WHERE ctid = ANY ($2::text[]::tid[])`,
      [tenant, wrong.flatMap(({ built }) => built ?? [])],
    );
    if (table === 'facts') await refreshNextDue(sql, tenant);
  }
  const next = pairs.length < ROWS_PER_LOCK ? undefined : pairs.at(-1)?.at;
  return { compared: pairs.length, differing: wrong.length, next };
}
