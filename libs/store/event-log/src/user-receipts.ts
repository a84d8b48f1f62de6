// A receipt's fingerprint is a hash of its batch, against which a guessed id can be tested. Its key may hold an id too.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sql } from '#libs/infra/database';
import { hasIdAsPart } from '#libs/policy/domain';
import { chunks } from '#libs/shared/kernel';
import type { Receipt } from './receipts.js';
import { pagesOfPositionsBy, positionsAbout, type UserInLog } from './user-events.js';

const ROWS_PER_STATEMENT = 1000;

type Found = Pick<Receipt, 'key' | 'position' | 'events'>;

// OFFSET 0 keeps the planner to the index on users, whatever the statistics say about a new tenant.
const NAMING = `
  SELECT key, position, events FROM (
    SELECT * FROM receipts WHERE users @> ARRAY[$2::text] AND cardinality(users) > 0 OFFSET 0
  ) r WHERE tenant = $1 AND position <= $3`;

const COVERING = `
  SELECT DISTINCT r.key, r.position, r.events FROM unnest($2::bigint[]) AS event(position), LATERAL (
    SELECT key, position, events FROM receipts
    WHERE tenant = $1 AND users IS NULL AND least(events, 1) = 1 AND position >= event.position ORDER BY position LIMIT 1
  ) r WHERE r.position - r.events < event.position`;

const WITHOUT_EVENTS = `
  SELECT key, position, events FROM receipts
  WHERE tenant = $1 AND users IS NULL AND least(events, 1) = 0 AND position <= $3 AND strpos(key, $2) > 0`;

const WITH_KEYS = `ctid = ANY (ARRAY(
  SELECT (SELECT ctid FROM receipts WHERE tenant = $1 AND key = k) FROM unnest($2::text[]) k))`;

/** The receipts of the batches that named a user. Where a receipt does not say whom it named, its events and key tell. */
export async function receiptsOfUser(sql: Sql, of: UserInLog): Promise<Found[]> {
  const { tenant, user, position } = of;
  const found = [
    await sql.query<Found>(NAMING, [tenant, user, position]),
    (await sql.query<Found>(WITHOUT_EVENTS, [tenant, user, position])).filter(({ key }) => hasIdAsPart(key, user)),
  ];
  for (const positions of chunks(await positionsAbout(sql, of), ROWS_PER_STATEMENT))
    found.push(await sql.query<Found>(COVERING, [tenant, positions]));
  for await (const positions of pagesOfPositionsBy(sql, of))
    found.push(await sql.query<Found>(COVERING, [tenant, positions]));
  return [...new Map(found.flat().map((it) => [it.key, it])).values()].sort((a, b) => a.position - b.position);
}

/** Receipts lose their fingerprints but stay, so that a retry cannot bring the user back. Only a key with the id must go. */
export async function eraseFromReceipts(sql: Sql, of: UserInLog): Promise<void> {
  const { tenant, user, position } = of;
  for (const receipts of chunks(await receiptsOfUser(sql, of), ROWS_PER_STATEMENT)) {
    const keys = receipts.map(({ key }) => key);
    await sql.query(`DELETE FROM receipts WHERE ${WITH_KEYS}`, [tenant, keys.filter((key) => hasIdAsPart(key, user))]);
    const blank = `UPDATE receipts SET fingerprint = '', users = array_remove(users, $3) WHERE ${WITH_KEYS}`;
    await sql.query(blank, [tenant, keys, user]);
  }
  // A command that changed nothing left no event, so any of these may have named the user. Each is cleared only once.
  const blankUnknown = `
    UPDATE receipts SET fingerprint = '' WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM receipts WHERE tenant = $1 AND users IS NULL AND fingerprint <> '' AND position <= $2
      ORDER BY position LIMIT ${ROWS_PER_STATEMENT})) RETURNING 1`;
  while ((await sql.query(blankUnknown, [tenant, position])).length > 0) await nextTurn();
}
