// The dead letters that name a user. A letter may hold anything, so each one is read.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, pagesOfRows, type Sql } from '#libs/infra/database';
import { type CommandType, type FactData, hasIdAsWord, usersInCommand, usersInGrantId } from '#libs/policy/domain';
import { isRecord, quote } from '#libs/shared/kernel';
import { lockHead } from '#libs/store/event-log';
import { letterColumns, removeLetters, setReasons, type StoredLetter, storedMessageOf } from './dead-letter-table.js';
import { looseFieldsOf } from './fact-key.js';
import { type RawMessage, readMessage } from './message.js';

const LETTERS_PER_READ = 50;
/** An id of this length is not found in other bytes by chance. */
const DISTINCTIVE_LENGTH = 8;
/** These name the event and its sender. An id that is a number may well equal one of them. */
const ATTRIBUTES = new Set(['specversion', 'id', 'source', 'type', 'tenant', 'time']);

/** The bytes as text, whether they were UTF-8 or UTF-16, and without JSON's escapes. */
function textOf(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString().replaceAll('\0', '');
  const unescaped = text.replace(/\\(?:u([\da-f]{4})|(["\\/]))/gi, (_, hex: string | undefined, itself: string) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : itself,
  );
  return `${text}\n${unescaped}`.normalize('NFC');
}

function parsed(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

/** Whether any key or value, at any depth, has the id in it. */
function holdsId(json: unknown, user: string): boolean {
  const waiting = [json];
  for (const value of waiting) {
    if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) waiting.push(inner, Array.isArray(value) ? '' : key);
    } else if (typeof value === 'string' || typeof value === 'number') {
      const text = String(value).normalize('NFC');
      if (hasIdAsWord(text, user) || usersInGrantId(text).includes(user)) return true;
    }
  }
  return false;
}

/** A field of the command counts only if it is one for users: a course may have the same id. */
function commandNames(type: CommandType, fields: Readonly<Record<string, unknown>>, user: string): boolean {
  const loose: FactData = looseFieldsOf(type, fields);
  const unread = Object.entries(fields).filter(([name]) => !loose[name]);
  return (
    usersInCommand(type, loose).includes(user) ||
    holdsId(
      unread.map(([, value]) => value),
      user,
    )
  );
}

function bytesName(bytes: Uint8Array, user: string): boolean {
  const json = parsed(bytes);
  if (json !== undefined) return holdsId(json, user);
  return user.length >= DISTINCTIVE_LENGTH ? textOf(bytes).includes(user) : hasIdAsWord(textOf(bytes), user);
}

export function namesUser(message: RawMessage, user: string): boolean {
  const { meant } = readMessage(message);
  if (meant && commandNames(meant.type, meant.fields, user)) return true;
  const json = parsed(message.value);
  if (!isRecord(json) || !('specversion' in json)) return !meant && bytesName(message.value, user);
  const { data, data_base64: encoded, ...attributes } = json;
  const extensions = Object.entries(attributes).flatMap(([name, value]) => (ATTRIBUTES.has(name) ? [] : [value]));
  if (holdsId(extensions, user)) return true;
  if (meant) return false;
  return holdsId(data, user) || (typeof encoded === 'string' && bytesName(Buffer.from(encoded, 'base64'), user));
}

async function* pagesOfLetters(sql: Sql, tenant: string, until?: Date): AsyncGenerator<StoredLetter[]> {
  const query = `SELECT ${letterColumns()} FROM dead_letters
    WHERE id > $1 AND tenant = $2 AND received_at <= coalesce($3::text::timestamptz, 'infinity')`;
  const values = [tenant, until?.toISOString() ?? null];
  for await (const letters of pagesOfRows<StoredLetter>(sql, query, 'id', 0, values, LETTERS_PER_READ)) {
    yield letters;
    await nextTurn();
  }
}

export async function* pagesOfLettersNaming(sql: Sql, tenant: string, user: string): AsyncGenerator<StoredLetter[]> {
  for await (const letters of pagesOfLetters(sql, tenant))
    yield letters.filter((letter) => namesUser(storedMessageOf(letter), user));
}

/** A refusal may quote what stood in the way, such as the user's role. A quotation may be cut short within the id. */
function reasonWithout({ reason, value }: StoredLetter, user: string): string {
  const spelt = quote(user).slice(1, -1).replace(/…$/, '');
  const endsInId = (text: string): boolean => spelt.startsWith(/([^\s:/"]+)…"$/.exec(text)?.[1] ?? '\0');
  if (hasIdAsWord(textOf(value), user)) return reason;
  return reason.replace(/"(?:[^"\\]|\\.)*"/g, (text) => (hasIdAsWord(text, spelt) || endsInId(text) ? '"…"' : text));
}

/** Deletes the letters that name a user: the tenant's, and those whose tenant could not be read. */
export async function eraseFromLetters(database: Database, tenant: string, user: string, until?: Date): Promise<void> {
  for (const owner of [tenant, '']) {
    for await (const letters of pagesOfLetters(database, owner, until)) {
      const gone = letters.filter((letter) => namesUser(storedMessageOf(letter), user)).map(({ id }) => id);
      const reasons = letters.flatMap((letter) => {
        const reason = reasonWithout(letter, user);
        return reason === letter.reason ? [] : { id: letter.id, code: letter.code, reason };
      });
      if (gone.length + reasons.length === 0) continue;
      await database.transaction(async (sql) => {
        if (owner) await lockHead(sql, owner);
        await setReasons(sql, reasons);
        await removeLetters(sql, owner, gone);
      });
    }
  }
}
