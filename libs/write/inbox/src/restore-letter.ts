import type { Sql } from '#libs/infra/database';
import { lockHead } from '#libs/store/event-log';
import { addLetter, type NewLetter } from './dead-letter-table.js';
import { readMessage } from './message.js';

/** Follows "it might undo" in the reason for holding the letter. */
const UNKNOWN_SINCE = 'a change that its backup does not hold';

/** Adds a letter from a backup, unless it is here. It is held, since a backup cannot know what was revoked after it. */
export async function restoreLetter(
  sql: Sql,
  letter: NewLetter,
  admits: (tenant: string) => Promise<boolean>,
): Promise<boolean> {
  const envelope = readMessage(letter);
  if (envelope.tenant) await lockHead(sql, envelope.tenant);
  if (!(await admits(envelope.tenant))) return false;
  return addLetter(sql, { ...letter, supersededBy: letter.supersededBy ?? UNKNOWN_SINCE }, envelope);
}
