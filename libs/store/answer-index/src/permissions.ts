import type { Sql } from '#libs/infra/database';
import { deleteEntries } from './lists.js';

/** A permission that nobody has asked about for this long leaves the index. */
const UNASKED_DAYS = 30;

export interface PermissionName {
  readonly type: string;
  readonly permission: string;
}

export interface IndexedPermission extends PermissionName {
  readonly id: number;
  readonly tenant: string;
  /** Null until the index has taken the permission up. */
  readonly fingerprint: string | null;
  readonly floor: number;
  readonly ofHolders: boolean;
  readonly enumerated: boolean;
  readonly unused: boolean;
}

export interface Demand extends PermissionName {
  readonly tenant: string;
  /** Of the snapshot that was asked. */
  readonly generation: number;
  /** Asked often enough to be indexed without `hallpass index wait`. */
  readonly wanted: boolean;
  /** It was asked who holds it on a resource, or whether one user does. */
  readonly ofHolders: boolean;
  /** Whose resources were looked up. */
  readonly subject?: string;
}

// The lock on the head keeps a subject from being added while an erasure removes it.
const NOTE = `
  WITH head AS (
    INSERT INTO index_heads (tenant, generation) SELECT $1, value FROM generation ON CONFLICT DO NOTHING
    RETURNING generation
  ), known AS (
    SELECT generation FROM index_heads WHERE tenant = $1 FOR SHARE
  ), asked AS (
    INSERT INTO index_permissions AS p (tenant, type, permission, wanted, of_holders)
    SELECT $1, $2, $3, $4, $8 FROM (SELECT count(*) FROM known) locked
    ON CONFLICT (tenant, type, permission) DO UPDATE
    SET asked_at = now(), wanted = p.wanted OR excluded.wanted, of_holders = p.of_holders OR excluded.of_holders
    RETURNING id
  )
  INSERT INTO index_entries AS e (permission, of_subject, key, due) SELECT id, true, $5, $7 FROM asked
  WHERE $5::text IS NOT NULL AND coalesce((SELECT generation FROM known), (SELECT generation FROM head), 0) <= $6
  ON CONFLICT (permission, of_subject, key) DO UPDATE SET due = greatest(e.due, excluded.due)`;

/** Records that something was asked at a position of the log. */
export async function noteDemand(sql: Sql, demand: Demand, position: number): Promise<void> {
  const { tenant, type, permission, wanted, ofHolders, subject, generation } = demand;
  await sql.query(NOTE, [tenant, type, permission, wanted, subject ?? null, generation, position, ofHolders]);
}

/** Has everything indexed that has been asked about, however seldom. An empty `tenant` means all. */
export async function wantAllAsked(sql: Sql, tenant: string): Promise<void> {
  await sql.query(`UPDATE index_permissions SET wanted = true WHERE NOT wanted AND $1 IN ('', tenant)`, [tenant]);
}

export function wantedPermissions(sql: Sql, tenant: string): Promise<IndexedPermission[]> {
  return sql.query(
    `SELECT id, tenant, type, permission, fingerprint, floor, of_holders AS "ofHolders", enumerated,
       asked_at < now() - interval '${UNASKED_DAYS} days' AS unused
     FROM index_permissions WHERE tenant = $1 AND wanted ORDER BY id`,
    [tenant],
  );
}

/** Forgets all that is known of a permission, and has it indexed anew from a position on. */
export async function restartPermission(
  sql: Sql,
  { id, tenant }: IndexedPermission,
  fingerprint: string,
  position: number,
): Promise<void> {
  const subjects = await sql.query<{ key: string }>(
    'SELECT key FROM index_entries WHERE permission = $1 AND of_subject',
    [id],
  );
  await deleteEntries(sql, tenant, 'permission = $1', [id]);
  await sql.query('DELETE FROM index_changes WHERE permission = $1', [id]);
  await sql.query(
    'INSERT INTO index_entries (permission, of_subject, key, due) SELECT $1, true, unnest($2::text[]), $3',
    [id, subjects.map(({ key }) => key), position],
  );
  await sql.query('UPDATE index_permissions SET fingerprint = $2, floor = $3, enumerated = false WHERE id = $1', [
    id,
    fingerprint,
    position,
  ]);
}

export async function removePermission(sql: Sql, { id, tenant }: IndexedPermission): Promise<void> {
  await deleteEntries(sql, tenant, 'permission = $1', [id]);
  await sql.query('DELETE FROM index_changes WHERE permission = $1', [id]);
  await sql.query('DELETE FROM index_permissions WHERE id = $1', [id]);
}
