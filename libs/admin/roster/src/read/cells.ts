import { idProblem } from '#libs/shared/kernel';
import type { Role } from '../roster.js';
import { readDate } from './dates.js';
import { fold } from './header.js';
import type { Row } from './row.js';

/** Why a row is skipped. Not an Error: a file may have a million such rows, and none needs a stack. */
export class SkipReason {
  constructor(readonly reason: string) {}
}

export function skip(reason: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error
  throw new SkipReason(reason);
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

export const HOMEROOM = vocabulary([
  [true, 'homeroom'],
  [false, 'scheduled'],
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

/** Whether a cell cannot be used as an id: it is empty, invalid, or was rounded by a spreadsheet. */
export function isMangled(value: string): boolean {
  return idProblem(value) !== undefined || ROUNDED.test(value);
}

/** The row's own id, or empty if it has none that could tell it from other rows. */
export function usableId<C extends string>(row: Row<C>, column: C): string {
  const value = row.isText(column) ? optional(row, column) : '';
  return isMangled(value) ? '' : value;
}

const WORDS: Readonly<Record<string, ReadonlyMap<string, unknown>>> = {
  status: DELETED,
  enableduser: FLAGS,
  role: ROLES,
  classtype: HOMEROOM,
};

/** Whether a cell holds only the beginning of a value of its column, whose name is `fold`ed. */
function isPartialValue(column: string, value: string): boolean {
  if (value === '') return false;
  if (['begindate', 'startdate', 'enddate'].includes(column)) {
    // The first two patterns would pass for dates: 2027-06-2, and 6/25/20 for 6/25/2027.
    return /^\d{4}-\d\d-\d$|[./]20$/.test(value) || (/^\d[\d./:T -]*$/.test(value) && !readDate(value));
  }
  const words = [...(Object.hasOwn(WORDS, column) ? (WORDS[column]?.keys() ?? []) : [])];
  return !words.includes(fold(value)) && words.some((word) => word.startsWith(fold(value)));
}

/** Whether the file seems to have been cut off inside this row. A whole row that only lacks its line break is not. */
export function isCutOff(row: Row<string>): boolean {
  if (row.last !== 'unterminated' || row.isFooter) return false;
  return row.unusuallyShort || isPartialValue(row.lastCell.column, row.lastCell.value);
}

export function id<C extends string>(row: Row<C>, column: C): string {
  const value = row.get(column);
  const problem = idProblem(value);
  if (problem) skip(`${column} ${problem}`);
  if (ROUNDED.test(value)) skip(`${column} was rewritten as a decimal number; export the file again, with ids as text`);
  return value;
}
