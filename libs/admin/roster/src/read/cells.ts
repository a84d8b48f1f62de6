import { idProblem } from '#libs/shared/kernel';
import type { Role } from '../roster.js';
import { fold } from './header.js';
import type { Row } from './table.js';

/** Why a row is skipped. Not an Error: a file may have a million such rows, and none needs a stack. */
export class Unreadable {
  constructor(readonly reason: string) {}
}

export function skip(reason: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error
  throw new Unreadable(reason);
}

export function vocabulary<T>(meanings: readonly [T, string][]): ReadonlyMap<string, T> {
  return new Map(meanings.flatMap(([meaning, words]) => words.split(' ').map((word) => [fold(word), meaning])));
}

export const DELETED = vocabulary([
  [false, 'active'],
  [true, 'tobedeleted inactive deleted'],
]);

/** With the words that spreadsheets write in German, French, Spanish, Dutch and Italian. */
export const FLAGS = vocabulary([
  [true, 'true t yes y 1 wahr vrai verdadero waar vero'],
  [false, 'false f no n 0 falsch faux falso onwaar'],
]);

const ROLES = vocabulary<Role>([
  ['student', 'student'],
  ['teacher', 'teacher'],
  ['principal', 'principal'],
  ['administrator', 'administrator districtAdministrator siteAdministrator systemAdministrator'],
  ['other', 'aide counselor guardian parent proctor relative'],
]);

/** 1.2 lets a vendor add values of its own. */
export const isExtension = (value: string): boolean => /^ext:/i.test(value);

export function roleOf(value: string): Role | undefined {
  return isExtension(value) ? 'other' : ROLES.get(fold(value));
}

/** Database exports spell an empty cell in these ways. */
export function optional<C extends string>(row: Row<C>, column: C): string {
  const value = row.get(column);
  return /^(null|\\N|#?n\/a)$/i.test(value) ? '' : value;
}

/** Undefined for an empty cell. */
export function choice<C extends string, T>(
  row: Row<C>,
  column: C,
  words: ReadonlyMap<string, T>,
  expected: string,
): T | undefined {
  const value = optional(row, column);
  if (value === '') return undefined;
  return (value.startsWith('-') ? undefined : words.get(fold(value))) ?? skip(`${column} is not ${expected}`);
}

/** What spreadsheets and data frames make of an id that looks like a number. */
const ROUNDED = /^(\d[.,]\d+E\+\d+|\d{4,}\.0)$/i;

/** No id, though it may have been one. */
export function isMangled(value: string): boolean {
  return idProblem(value) !== undefined || ROUNDED.test(value);
}

export function id<C extends string>(row: Row<C>, column: C): string {
  const value = row.get(column);
  const problem = idProblem(value);
  if (problem) skip(`${column} ${problem}`);
  if (ROUNDED.test(value)) skip(`${column} was rewritten as a decimal number; export the file again, with ids as text`);
  return value;
}
