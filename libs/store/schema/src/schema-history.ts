import { pagesOfRows, type Sql } from '#libs/infra/database';

const SCHEMAS = 'SELECT version, origin, bundled_hash AS "bundledHash", time, text FROM schemas WHERE version > $1';

/** Every schema that has been in force, oldest first, as a backup holds it. Each is large, so it is a page of its own. */
export function pagesOfSchemas(sql: Sql): AsyncGenerator<{ version: number }[]> {
  return pagesOfRows<{ version: number }>(sql, SCHEMAS, 'version', 0, [], 1);
}
