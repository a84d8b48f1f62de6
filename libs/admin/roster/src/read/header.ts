import { parse } from 'csv-parse/sync';
import { distance } from 'fastest-levenshtein';
import { invalid } from '#libs/shared/kernel';
import { otherFormat, refuseByColumns, refuseByStart } from './other-formats.js';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 50;

/** The columns that are read, as the standard spells them. All others are dropped unseen. */
export interface Columns<C extends string> {
  readonly required: readonly C[];
  readonly optional?: readonly C[];
  /** Other names in use, in `fold`ed form. */
  readonly aliases?: Readonly<Record<string, C>>;
}

export interface Header<C extends string> {
  readonly line: number;
  /** Where in the text its line begins. */
  readonly offset: number;
  readonly delimiter: string;
  readonly names: readonly string[];
  readonly indexes: ReadonlyMap<C, number>;
  /** The columns that were found under a name that is a letter or two off. */
  readonly misspelt: readonly C[];
}

/** Makes `Sourced ID`, `sourced_id` and `sourcedId` the same. */
export function fold(word: string): string {
  return word
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function split(line: string, delimiter: string): string[] {
  try {
    return (parse(line, { delimiter, relax_quotes: true })[0] ?? []).map(fold);
  } catch {
    return [];
  }
}

function locate<C extends string>(
  file: string,
  names: readonly string[],
  { required, optional = [], aliases = {} }: Columns<C>,
): Pick<Header<C>, 'indexes' | 'misspelt'> {
  const all = [...required, ...optional];
  const indexes = new Map<C, number>();
  const take = (column: C, matches: (name: string) => boolean): boolean => {
    const taken = new Set(indexes.values());
    const [index, twin] = [...names.keys()].filter((it) => !taken.has(it) && matches(names[it] ?? ''));
    if (twin !== undefined) throw invalid(`${file} has two ${column} columns; remove one`);
    if (index !== undefined) indexes.set(column, index);
    return index !== undefined;
  };
  const missing = all
    .filter((column) => !take(column, (name) => name === fold(column)))
    .filter((column) => !take(column, (name) => aliases[name] === column));
  if (missing.some((column) => required.includes(column))) refuseByColumns(file, names);
  // Taken as absent, a misspelt endDate or enabledUser would grant what the file denies.
  const misspelt = missing.filter((column) =>
    take(column, (name) => distance(name, fold(column)) <= (column.length > 6 ? 2 : 1)),
  );
  const lacking = required.find((column) => !indexes.has(column));
  if (lacking) throw invalid(`${file} has no column ${lacking}, which OneRoster requires; add it`);
  return { indexes, misspelt };
}

/** Finds the header under any title lines, and with it the delimiter. Undefined for an empty file. */
export function findHeader<C extends string>(file: string, head: string, columns: Columns<C>): Header<C> | undefined {
  if (head.trim() === '') return undefined;
  refuseByStart(file, head.slice(0, 1000));
  const wanted = new Set([...columns.required, ...(columns.optional ?? [])].map(fold));
  let best: (Omit<Header<C>, 'indexes' | 'misspelt'> & { score: number }) | undefined;
  let line = 0;
  for (const { 1: text = '', index: offset } of head.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)) {
    if (++line > MAX_TITLE_LINES) break;
    for (const delimiter of DELIMITERS) {
      const names = split(text, delimiter);
      const score = new Set(names.filter((name) => wanted.has(name))).size;
      if (line === 1 && score === 0) refuseByColumns(file, names);
      if (score > (best?.score ?? 0)) best = { line, offset, delimiter, names, score };
    }
  }
  if (!best && head.includes('\0')) throw otherFormat(file, 'a binary file');
  if (!best) throw invalid(`${file} has no header row with ${columns.required.join(', ')}; add one`);
  return { ...best, ...locate(file, best.names, columns) };
}
