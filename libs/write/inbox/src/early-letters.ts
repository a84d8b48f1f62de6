// An event that comes while its tenant has no log, as between a new start and a restore, gets no receipt, so that its
// sender can send it again. Until then its dead letter is what tells a copy from a new event.
import type { Sql } from '#libs/infra/database';
import { HallpassError } from '#libs/shared/kernel';
import type { LockedHead } from '#libs/store/event-log';
import { fingerprintOf } from '#libs/write/pipeline';
import {
  letterColumns,
  removeLetters,
  type StoredLetter,
  storedMessageOf,
  supersedingLetters,
} from './dead-letter-table.js';
import { type Envelope, readMessage } from './message.js';

async function findEarlyLetter(sql: Sql, envelope: Envelope, fingerprint: string): Promise<StoredLetter | undefined> {
  const letters = await sql.query<StoredLetter>(
    `SELECT ${letterColumns()} FROM dead_letters WHERE before_tenant AND tenant = $1 AND source = $2 AND event_id = $3`,
    [envelope.tenant, envelope.source, envelope.eventId],
  );
  return letters.find((letter) => {
    const { request } = readMessage(storedMessageOf(letter));
    return !(request instanceof HallpassError) && fingerprintOf(request.batch) === fingerprint;
  });
}

/**
 * Says whether an event without a receipt may be tried. If it is a copy of an early letter, it takes that letter's
 * place, unless the tenant is still missing or the copy could undo something that came after the letter.
 */
export async function clearEarlyLetter(
  sql: Sql,
  head: LockedHead,
  envelope: Envelope,
  fingerprint: string,
  mayGrant: boolean,
): Promise<boolean> {
  const letter = head.watched ? await findEarlyLetter(sql, envelope, fingerprint) : undefined;
  if (!letter) return true;
  if (head.position === 0) return false;
  if (mayGrant && (letter.superseded_by || (await supersedingLetters(sql, [letter.id])).size > 0)) return false;
  await removeLetters(sql, head.tenant, [letter.id]);
  return true;
}
