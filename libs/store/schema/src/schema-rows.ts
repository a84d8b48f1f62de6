import { CLOCK, pagesOfRows, prepared, type Sql } from '#libs/infra/database';
import type { DatedSchema, StoredSchema } from './versions.js';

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
export function pagesOfSchemas(sql: Sql): AsyncGenerator<DatedSchema[]> {
  const query = `SELECT ${COLUMNS}, time, key FROM schemas WHERE version > $1`;
  return pagesOfRows<DatedSchema>(sql, query, 'version', 0, [], 1);
}

export type SchemaSummary = Pick<DatedSchema, 'version' | 'origin' | 'time' | 'key'> & { readonly hash: string };

/** Every version without its text, oldest first. */
export function listSchemas(sql: Sql): Promise<SchemaSummary[]> {
  return sql.query<SchemaSummary>(
    `SELECT version, origin, time, key, encode(sha256(convert_to(text, 'UTF8')), 'hex') AS hash FROM schemas ORDER BY version`,
  );
}

/** The version in force at a time. Before the first one nothing was recorded, so that one serves. */
export async function readSchemaAt(sql: Sql, time: Date): Promise<StoredSchema | undefined> {
  const query = `SELECT ${COLUMNS} FROM schemas WHERE version = coalesce(
    (SELECT max(version) FROM schemas WHERE date_trunc('milliseconds', time) <= $1::text::timestamptz),
    (SELECT min(version) FROM schemas))`;
  return (await sql.query<StoredSchema>(query, [time.toISOString()]))[0];
}

/** The caller holds the `schema` lock. */
export async function insertSchema(sql: Sql, schema: Omit<DatedSchema, 'time'> & { time?: Date }): Promise<void> {
  const { version, text, origin, source, bundledHash, edition, key, time } = schema;
  await sql.query(
    `INSERT INTO schemas (version, text, origin, source, bundled_hash, edition, key, time)
     VALUES ($1, $2, $3, $4, $5, $6, $7, coalesce($8::text::timestamptz, ${CLOCK}))`,
    [version, text, origin, source ?? null, bundledHash, edition, key ?? null, time?.toISOString() ?? null],
  );
}

export async function redateSchema(sql: Sql, version: number, time: Date): Promise<void> {
  await sql.query('UPDATE schemas SET time = $2::text::timestamptz WHERE version = $1', [version, time.toISOString()]);
}

export async function deleteSchemasFrom(sql: Sql, version: number): Promise<void> {
  await sql.query('DELETE FROM schemas WHERE version >= $1', [version]);
}
