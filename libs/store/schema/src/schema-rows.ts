import { pagesOfRows, prepared, type Sql } from '#libs/infra/database';
import type { SchemaVersion, StoredSchema } from './versions.js';

const COLUMNS = 'version, text, origin, source, bundled_hash AS "bundledHash", edition';

// The time tells a version apart from one of the same number that was rolled back.
const NEWEST = prepared("SELECT version || ' ' || time AS stamp FROM schemas ORDER BY version DESC LIMIT 1");

export async function readNewestSchema(sql: Sql): Promise<StoredSchema | undefined> {
  return (await sql.query<StoredSchema>(`SELECT ${COLUMNS} FROM schemas ORDER BY version DESC LIMIT 1`))[0];
}

export async function readSchema(sql: Sql, version: number): Promise<StoredSchema | undefined> {
  return (await sql.query<StoredSchema>(`SELECT ${COLUMNS} FROM schemas WHERE version = $1`, [version]))[0];
}

/** Differs whenever the newest schema does, and is far shorter. */
export async function readNewestStamp(sql: Sql): Promise<string | undefined> {
  return (await sql.query<{ stamp: string }>(NEWEST))[0]?.stamp;
}

/** Every schema that has been in force, oldest first, as a backup holds it. Each is large, so it is a page of its own. */
export function pagesOfSchemas(sql: Sql): AsyncGenerator<StoredSchema[]> {
  return pagesOfRows<StoredSchema>(sql, `SELECT ${COLUMNS}, time FROM schemas WHERE version > $1`, 'version', 0, [], 1);
}

/** The caller holds the `schema` lock. */
export async function appendSchema(
  sql: Sql,
  { text, origin, source, bundledHash, edition }: SchemaVersion,
): Promise<void> {
  await sql.query(
    `INSERT INTO schemas (version, text, origin, source, bundled_hash, edition)
     SELECT coalesce(max(version), 0) + 1, $1, $2, $3, $4, $5 FROM schemas`,
    [text, origin, source ?? null, bundledHash, edition],
  );
}
