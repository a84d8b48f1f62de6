// Reads and deletions of any size, made a step at a time so that no statement runs for long.
import type { Sql } from './database.js';

const ROWS_PER_DELETE = 20_000;
const ROWS_PER_READ = 500;

/** Deletes the rows whose `column` is `value`, and returns how many there were. */
export async function deleteInSteps(sql: Sql, table: string, column: string, value: string): Promise<number> {
  for (let total = 0; ;) {
    const [{ count } = { count: 0 }] = await sql.query<{ count: number }>(
      `WITH gone AS (
           DELETE FROM ${table} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE ${column} = $1 LIMIT $2)) RETURNING 1
         ) SELECT count(*) FROM gone`,
      [value, ROWS_PER_DELETE],
    );
    total += count;
    if (count < ROWS_PER_DELETE) return total;
  }
}

/** The rows of a query in pages, by `key`. The query takes the last key of the previous page, at first `first`, as $1. */
export async function* pagesOfRows<Row extends object>(
  sql: Sql,
  query: string,
  key: keyof Row,
  first: unknown,
  values: readonly unknown[],
  size = ROWS_PER_READ,
): AsyncGenerator<Row[]> {
  for (let after = first; after !== undefined;) {
    const rows = await sql.query<Row>(`${query} ORDER BY ${String(key)} LIMIT ${size}`, [after, ...values]);
    if (rows.length > 0) yield rows;
    after = rows[size - 1]?.[key];
  }
}
