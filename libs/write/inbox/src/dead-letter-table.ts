import type { Sql } from '#libs/infra/database';
import { setWatched } from '#libs/store/event-log';
import type { Envelope, RawMessage } from './message.js';
import type { Precedence } from './precedence.js';

/** More than any valid message, and little enough to fit the dead-letter topic together with its reason. */
const KEPT_BYTES = 256 * 1024;

export interface StoredLetter extends Precedence {
  readonly id: number;
  readonly origin: string;
  readonly tenant: string;
  readonly type: string;
  readonly source: string;
  readonly event_id: string;
  /** JSON. */
  readonly headers: string;
  readonly value: Uint8Array;
  readonly code: string;
  readonly reason: string;
  readonly received_at: Date;
  readonly superseded_by: string | null;
  readonly before_tenant: boolean;
}

/** The columns of a `StoredLetter`, with no more than the start of its value. */
export const letterColumns = (valueBytes = KEPT_BYTES): string =>
  `id, origin, tenant, type, source, event_id, headers, substr(value, 1, ${valueBytes}) AS value, code, reason,
   received_at, concerns, settles, superseded_by, before_tenant`;

export function storedMessageOf({ headers, value }: StoredLetter): RawMessage {
  return { headers: JSON.parse(headers) as Record<string, string>, value };
}

/** A reason may quote bytes of the message, and Postgres takes no NUL. */
const storable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}]/gu, '\uFFFD');

/** A message that was refused, and why. */
export interface NewLetter extends RawMessage {
  /** Identifies the record, so that reading it twice makes one letter. */
  readonly delivery: string;
  readonly origin: string;
  readonly code: string;
  readonly reason: string;
  /** ISO 8601; now by default. */
  readonly receiveTime?: string;
  /** Names what the message might undo. Such a letter is redriven only by force. */
  readonly supersededBy?: string;
  /** It came while its tenant had no log, and so has no receipt. */
  readonly beforeTenant?: boolean;
}

/** The tenant's head must be locked, if there is a tenant. False if this very record is there already. */
export async function addLetter(
  sql: Sql,
  { delivery, origin, headers, value, code, reason, receiveTime, supersededBy, beforeTenant }: NewLetter,
  { tenant, type, source, eventId, precedence }: Envelope,
): Promise<boolean> {
  await setWatched(sql, tenant, true);
  const added = await sql.query(
    `INSERT INTO dead_letters (delivery, origin, tenant, type, source, event_id, headers, value, code, reason,
       concerns, settles, received_at, superseded_by, before_tenant)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, coalesce($13::text::timestamptz, now()), $14, $15)
     ON CONFLICT (delivery) DO NOTHING RETURNING id`,
    [
      ...[delivery, origin, tenant, type, source, eventId, JSON.stringify(headers), value.subarray(0, KEPT_BYTES)],
      ...[code, storable(reason), precedence.concerns, precedence.settles, receiveTime ?? null, supersededBy ?? null],
      beforeTenant ?? false,
    ],
  );
  return added.length > 0;
}

export async function idOfLetter(sql: Sql, delivery: string): Promise<number> {
  const [row] = await sql.query<{ id: number }>('SELECT id FROM dead_letters WHERE delivery = $1', [delivery]);
  return row?.id ?? 0;
}

/** Groups ids by tenant, leaving out those that are not there or, if `tenant` is given, are another's. */
export async function idsByTenant(sql: Sql, ids: readonly number[], tenant: string): Promise<Map<string, number[]>> {
  const rows = await sql.query<{ tenant: string; ids: number[] }>(
    `SELECT tenant, json_agg(id) AS ids FROM dead_letters
     WHERE id = ANY ($1::bigint[]) AND $2 IN ('', tenant) GROUP BY tenant ORDER BY tenant`,
    [ids, tenant],
  );
  return new Map(rows.map((row) => [row.tenant, row.ids]));
}

/** Removes letters of one tenant, whose head must be locked, and returns the ids that were there. */
export async function removeLetters(sql: Sql, tenant: string, ids: readonly number[]): Promise<number[]> {
  const gone = await sql.query<{ id: number }>('DELETE FROM dead_letters WHERE id = ANY ($1::bigint[]) RETURNING id', [
    ids,
  ]);
  const left = await sql.query('SELECT FROM dead_letters WHERE tenant = $1 LIMIT 1', [tenant]);
  await setWatched(sql, tenant, left.length > 0);
  return gone.map(({ id }) => id);
}

export async function setReasons(
  sql: Sql,
  reasons: readonly { id: number; code: string; reason: string }[],
): Promise<void> {
  await sql.query(
    `UPDATE dead_letters d SET code = r.code, reason = r.reason
     FROM jsonb_to_recordset($1::text::jsonb) AS r(id bigint, code text, reason text) WHERE d.id = r.id`,
    [JSON.stringify(reasons.map((it) => ({ ...it, reason: storable(it.reason) })))],
  );
}

/** A later command or event, which holds back the letters that have this tag among their concerns. */
export interface Supersession {
  readonly tag: string;
  /** Names the command or event in the reason for holding a letter. */
  readonly what: string;
  /** If set, only letters with a lower id came before it. Otherwise all did. */
  readonly before?: number;
}

/** Marks the tenant's letters that are superseded. The mark is never removed. */
export async function supersede(sql: Sql, tenant: string, supersessions: readonly Supersession[]): Promise<void> {
  await sql.query(
    `UPDATE dead_letters d SET superseded_by = w.what
     FROM jsonb_to_recordset($2::text::jsonb) AS w(tag text, what text, before bigint)
     WHERE d.concerns @> ARRAY[w.tag] AND d.tenant = $1 AND d.superseded_by IS NULL
       AND (w.before IS NULL OR d.id < w.before)`,
    [tenant, JSON.stringify(supersessions)],
  );
}

/** Maps each of these letters to a later one that supersedes it and is not among them, if there is one. */
export async function supersedingLetters(sql: Sql, ids: readonly number[]): Promise<Map<number, number>> {
  const rows = await sql.query<{ id: number; later: number }>(
    `SELECT e.id, x.id AS later FROM dead_letters e, LATERAL (
       SELECT id FROM dead_letters x
       WHERE x.settles && e.concerns AND x.tenant = e.tenant AND x.id > e.id AND x.id <> ALL ($1::bigint[]) LIMIT 1
     ) x WHERE e.id = ANY ($1::bigint[])`,
    [ids],
  );
  return new Map(rows.map(({ id, later }) => [id, later]));
}
