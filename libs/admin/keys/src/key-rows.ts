import { CLOCK, pagesOfRows, type Sql } from '#libs/infra/database';
import type { Scope } from '#libs/infra/transport';
import { type Origin, recordAdministration } from '#libs/store/event-log';

export interface StoredKey {
  readonly id: string;
  readonly name: string;
  readonly scopes: Scope[];
  readonly tenant: string | null;
  readonly createTime: Date;
  readonly revokeTime: Date | null;
  readonly expireTime: Date | null;
  readonly lastUseTime: Date | null;
}

/** What is settled when a key is made. */
type KeyTerms = Pick<StoredKey, 'id' | 'name' | 'scopes' | 'tenant' | 'expireTime'>;

export type NewKey = KeyTerms & { readonly hash: string };

/** A key as a backup holds it, with times in ISO 8601. */
export interface BackedUpKey {
  readonly id: string;
  readonly name: string;
  readonly hash: string;
  readonly scopes: readonly string[];
  readonly tenant?: string;
  readonly createTime: string;
  readonly revokeTime?: string;
  readonly expireTime?: string;
  readonly lastUseTime?: string;
}

export interface KeyChange {
  readonly type: 'KeyCreated' | 'KeyRevoked';
  readonly key: KeyTerms;
}

const COLUMNS = `id, name, scopes, tenant, created_at AS "createTime", revoked_at AS "revokeTime",
  expires_at AS "expireTime", last_used_at AS "lastUseTime"`;

export function recordKeyChange(sql: Sql, { type, key }: KeyChange, origin: Origin): Promise<Date> {
  const { id, name, scopes, tenant, expireTime } = key;
  const data = { id, name, scopes, tenant: tenant ?? undefined, expireTime: expireTime?.toISOString() };
  return recordAdministration(sql, { type, data }, origin);
}

/** Needs a transaction. */
export async function insertKey(sql: Sql, key: NewKey, origin: Origin): Promise<StoredKey> {
  const time = await recordKeyChange(sql, { type: 'KeyCreated', key }, origin);
  const [stored] = await sql.query<StoredKey>(
    `INSERT INTO api_keys (id, name, hash, scopes, tenant, expires_at, created_at)
     VALUES ($1, $2, $3, $4, $5, $6::text::timestamptz, $7::text::timestamptz) RETURNING ${COLUMNS}`,
    [key.id, key.name, key.hash, key.scopes, key.tenant, key.expireTime?.toISOString() ?? null, time.toISOString()],
  );
  if (!stored) throw new Error('storing a key returned no row');
  return stored;
}

/** Needs a transaction. A key that was revoked already stays as it is. Undefined if the tenant has no such key. */
export async function revokeKey(
  sql: Sql,
  id: string,
  tenant: string | undefined,
  origin: Origin,
): Promise<StoredKey | undefined> {
  const named = 'id = $1 AND ($2::text IS NULL OR tenant = $2)';
  const values = [id, tenant ?? null];
  const [revoked] = await sql.query<StoredKey>(
    `UPDATE api_keys SET revoked_at = ${CLOCK} WHERE ${named} AND revoked_at IS NULL RETURNING ${COLUMNS}`,
    values,
  );
  if (!revoked) return (await sql.query<StoredKey>(`SELECT ${COLUMNS} FROM api_keys WHERE ${named}`, values))[0];
  await recordKeyChange(sql, { type: 'KeyRevoked', key: revoked }, origin);
  return revoked;
}

export function listKeys(sql: Sql, tenant: string | undefined): Promise<StoredKey[]> {
  return sql.query<StoredKey>(
    `SELECT ${COLUMNS} FROM api_keys WHERE $1::text IS NULL OR tenant = $1 ORDER BY created_at, id`,
    [tenant ?? null],
  );
}

/** The key with this hash unless it is revoked, and the database's clock. */
export async function findKey(sql: Sql, hash: string): Promise<(StoredKey & { now: Date }) | undefined> {
  const query = `SELECT ${COLUMNS}, ${CLOCK} AS now FROM api_keys WHERE hash = $1 AND revoked_at IS NULL`;
  return (await sql.query<StoredKey & { now: Date }>(query, [hash]))[0];
}

export async function isRevoked(sql: Sql, id: string): Promise<boolean> {
  return (await sql.query('SELECT FROM api_keys WHERE id = $1 AND revoked_at IS NOT NULL', [id])).length > 0;
}

/** It skips a locked row, so that no call waits for a restore. */
export async function noteUse(sql: Sql, id: string): Promise<void> {
  await sql.query(
    `UPDATE api_keys SET last_used_at = ${CLOCK} WHERE id = (SELECT id FROM api_keys WHERE id = $1 FOR UPDATE SKIP LOCKED)`,
    [id],
  );
}

/** The keys that are bound to a tenant, or all if it is empty, as a backup holds them. */
export function pagesOfKeys(sql: Sql, tenant: string): AsyncGenerator<StoredKey[]> {
  const query = `SELECT hash, ${COLUMNS} FROM api_keys WHERE id > $1 AND $2 IN ('', tenant)`;
  return pagesOfRows<StoredKey>(sql, query, 'id', '', [tenant]);
}

/** Adds a backup's key, and returns what that changed. A key that is revoked here or in the backup stays revoked. */
export async function restoreKey(sql: Sql, key: BackedUpKey): Promise<KeyChange[]> {
  const { id, name, hash, scopes, tenant = null, createTime, revokeTime, expireTime = null, lastUseTime = null } = key;
  const added = await sql.query<StoredKey>(
    `INSERT INTO api_keys (id, name, hash, scopes, tenant, created_at, expires_at, last_used_at)
     VALUES ($1, $2, $3, $4, $5, $6::text::timestamptz, $7::text::timestamptz, $8::text::timestamptz)
     ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`,
    [id, name, hash, scopes, tenant, createTime, expireTime, lastUseTime],
  );
  const revoked = revokeTime
    ? await sql.query<StoredKey>(
        `UPDATE api_keys SET revoked_at = $2::text::timestamptz WHERE hash = $1 AND revoked_at IS NULL RETURNING ${COLUMNS}`,
        [hash, revokeTime],
      )
    : [];
  return [
    ...added.map((it): KeyChange => ({ type: 'KeyCreated', key: it })),
    ...revoked.map((it): KeyChange => ({ type: 'KeyRevoked', key: it })),
  ];
}
