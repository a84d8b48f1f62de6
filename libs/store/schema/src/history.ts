// The schemas that have been in force, for the audit trail, questions about the past and restores.
import type { Sql } from '#libs/infra/database';
import { quote, refused } from '#libs/shared/kernel';
import { type Origin, recordAdministration } from '#libs/store/event-log';
import { hashOfSchema } from './bundled.js';
import { deleteSchemasFrom, insertSchema, listSchemas, readSchemaAt, redateSchema } from './schema-rows.js';
import { type DatedSchema, type SchemaVersion, sourceOf, type StoredSchema } from './versions.js';

function recordInForce(sql: Sql, { version, origin, text }: StoredSchema, by: Origin): Promise<Date> {
  return recordAdministration(sql, { type: 'SchemaChanged', data: { version, origin, hash: hashOfSchema(text) } }, by);
}

/**
 * Puts a new version into the audit trail, and dates it with that event. Call it once the change has brought the
 * tenants' data up to the schema, so that no moment of the past pairs the new schema with the old data.
 */
export async function recordChange(sql: Sql, schema: StoredSchema, by: Origin): Promise<void> {
  await redateSchema(sql, schema.version, await recordInForce(sql, schema, by));
}

/** When a tenant came here from an installation whose schemas are not in this one's history, if it did. */
export async function readRestoreTime(sql: Sql, tenant: string): Promise<Date | undefined> {
  const query = 'SELECT restored_at AS time FROM restored_tenants WHERE tenant = $1';
  return (await sql.query<{ time: Date }>(query, [tenant]))[0]?.time;
}

export async function noteRestoreTime(sql: Sql, tenant: string, time: Date): Promise<void> {
  await sql.query(
    `INSERT INTO restored_tenants AS t VALUES ($1, $2::text::timestamptz)
     ON CONFLICT (tenant) DO UPDATE SET restored_at = greatest(t.restored_at, excluded.restored_at)`,
    [tenant, time.toISOString()],
  );
}

/** The schema that decided for a tenant at a time. */
export async function schemaAt(sql: Sql, tenant: string, time: Date): Promise<StoredSchema> {
  const restored = await readRestoreTime(sql, tenant);
  if (restored && time < restored) {
    throw refused(
      `${quote(tenant)} was restored at ${restored.toISOString()} from an installation with other schemas, so the schema of an earlier time is not known here; ask under today's, or restore its backup into a new installation`,
    );
  }
  const schema = await readSchemaAt(sql, time);
  if (!schema) throw new Error('no schema is stored');
  return schema;
}

const isSame = (a: SchemaVersion, b: SchemaVersion): boolean =>
  a.text === b.text &&
  a.origin === b.origin &&
  sourceOf(a) === sourceOf(b) &&
  a.bundledHash === b.bundledHash &&
  a.edition === b.edition;

export interface SchemaRestore {
  /** The backup's versions, oldest first. */
  readonly theirs: readonly DatedSchema[];
  /** In force here until now. */
  readonly ours: StoredSchema;
  /** To be in force afterwards. */
  readonly next: SchemaVersion;
  /** No tenant has been under the versions here, so they may make way. */
  readonly unused: boolean;
}

/**
 * Adds a backup's versions, under their own numbers and times, if they continue those here or those may make way.
 * Returns whether the history now has them all. The caller's transaction holds the `schema` lock.
 */
export async function restoreHistory(sql: Sql, restore: SchemaRestore, by: Origin): Promise<boolean> {
  const { theirs, ours, next, unused } = restore;
  const here = await listSchemas(sql);
  const parting = theirs.findIndex(({ version, time, text }, index) => {
    const own = here[index];
    return own?.version !== version || own.time.getTime() !== time.getTime() || own.hash !== hashOfSchema(text);
  });
  const fits = parting < 0 || parting === here.length || unused;
  const added = fits && parting >= 0 ? theirs.slice(parting) : [];
  if (added.length > 0) await deleteSchemasFrom(sql, (here[parting - 1]?.version ?? 0) + 1);
  for (const schema of added) await insertSchema(sql, schema);

  const last = added.at(-1) ?? ours;
  // Running processes know a schema by its number, so the one in force never takes a number that they have seen.
  const numberIsSafe = last.version > ours.version || (last.version === ours.version && last.text === ours.text);
  if (!isSame(last, next) || !numberIsSafe) {
    const stored = { ...next, version: Math.max(last.version, ours.version) + 1 };
    await insertSchema(sql, { ...stored, key: by.key });
    await recordChange(sql, stored, by);
  } else if (!isSame(last, ours)) await recordInForce(sql, last, by);
  return fits;
}
