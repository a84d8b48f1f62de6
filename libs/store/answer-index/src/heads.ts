import type { Database, Sql } from '#libs/infra/database';
import { unavailable } from '#libs/shared/kernel';

/** Whoever dies with a lease holds up the tenant's index for this long. */
export const LEASE_MS = 6000;

const UNTIL = `now() + interval '${LEASE_MS} milliseconds'`;
const IS_FREE = '(lease IS NULL OR leased_until < now())';

/** How far a tenant's index has followed the log. */
export interface IndexHead {
  readonly position: number;
  /** Null while nothing in the index can be trusted. */
  readonly cursor: string | null;
}

/** The right to write a tenant's index. It ends if it is not renewed, and when the index is dropped. */
export interface Lease {
  readonly tenant: string;
  readonly token: string;
}

export async function readIndexHead(sql: Sql, tenant: string): Promise<IndexHead | undefined> {
  return (await sql.query<IndexHead>('SELECT position, cursor FROM index_heads WHERE tenant = $1', [tenant]))[0];
}

/** The tenants whose index has work waiting, and is free or leased with one of `tokens`. */
export async function tenantsWithIndexWork(sql: Sql, tokens: readonly string[]): Promise<string[]> {
  const rows = await sql.query<{ tenant: string }>(
    `SELECT tenant FROM index_heads h JOIN checkpoints c USING (tenant)
     WHERE (${IS_FREE} OR lease = ANY ($1::text[]::uuid[])) AND EXISTS (
       SELECT FROM index_permissions p WHERE p.tenant = h.tenant AND wanted AND (
         h.cursor IS DISTINCT FROM c.cursor OR h.schema_version <> (SELECT max(version) FROM schemas)
         OR fingerprint IS NULL OR (of_holders AND NOT enumerated)
         OR (SELECT true FROM index_entries WHERE permission = p.id AND due IS NOT NULL LIMIT 1)))`,
    [tokens],
  );
  return rows.map(({ tenant }) => tenant);
}

/** A lease, with what its index and the schema were when it was taken. */
export interface TakenLease extends Lease, IndexHead {
  readonly schemaVersion: number;
}

/** Takes the lease if it is free. The token stays `held` only if nobody else has touched the index since. */
export async function takeLease(sql: Sql, tenant: string, held?: string): Promise<TakenLease | undefined> {
  const [lease] = await sql.query<TakenLease>(
    `UPDATE index_heads SET lease = CASE WHEN lease = $2 THEN lease ELSE gen_random_uuid() END, leased_until = ${UNTIL}
     WHERE tenant = $1 AND (${IS_FREE} OR lease = $2)
     RETURNING tenant, lease AS token, position, cursor, (SELECT max(version) FROM schemas) AS "schemaVersion"`,
    [tenant, held ?? null],
  );
  return lease;
}

/** In a transaction, it also keeps anyone from ending the lease before the commit. */
export async function renewLease(sql: Sql, { tenant, token }: Lease): Promise<void> {
  const renewed = await sql.query(
    `UPDATE index_heads SET leased_until = ${UNTIL} WHERE tenant = $1 AND lease = $2 RETURNING tenant`,
    [tenant, token],
  );
  if (renewed.length === 0) throw unavailable('the index was dropped, or another process has taken it over');
}

export async function releaseLease(sql: Sql, { tenant, token }: Lease): Promise<void> {
  await sql.query('UPDATE index_heads SET lease = NULL WHERE tenant = $1 AND lease = $2', [tenant, token]);
}

/** A transaction that commits only if the lease still stands. */
export function underLease<T>(database: Database, lease: Lease, work: (sql: Sql) => Promise<T>): Promise<T> {
  return database.transaction(async (sql) => {
    await renewLease(sql, lease);
    return work(sql);
  });
}

/** Call it in the transaction that records the changes up to there. */
export async function moveIndexHead(
  sql: Sql,
  tenant: string,
  { position, cursor }: IndexHead,
  schemaVersion: number,
): Promise<void> {
  await sql.query('UPDATE index_heads SET position = $2, cursor = $3, schema_version = $4 WHERE tenant = $1', [
    tenant,
    position,
    cursor,
    schemaVersion,
  ]);
}
