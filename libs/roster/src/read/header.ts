import { parse } from 'csv-parse/sync';
import { distance } from 'fastest-levenshtein';
import { invalid } from '#libs/kernel';
import { refuseByColumns, refuseByStart } from './other-formats.js';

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
}

/** Makes `Sourced ID`, `sourced_id` and `sourcedId` the same. */
export function fold(word: string): string {
  return word.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function split(line: string, delimiter: string): string[] {
  try {
    return (parse(line, { delimiter, relax_quotes: true })[0] ?? []).map(fold);
  } catch {
    return [];
  }
}

function locate<C extends string>(file: string, names: readonly string[], columns: Columns<C>): Map<C, number> {
  const { required, optional = [], aliases = {} } = columns;
  const all = [...required, ...optional];
  const indexes = new Map<C, number>();
  for (const column of all) {
    const spellings = [fold(column), ...Object.keys(aliases).filter((alias) => aliases[alias] === column)];
    const name = spellings.find((it) => names.includes(it));
    if (name === undefined) continue;
    if (names.indexOf(name) !== names.lastIndexOf(name)) throw invalid(`${file} has two ${column} columns; remove one`);
    indexes.set(column, names.indexOf(name));
  }
  const taken = new Set(indexes.values());
  for (const column of all.filter((it) => !indexes.has(it))) {
    if (required.includes(column)) refuseByColumns(file, names);
    // Taken as absent, a misspelt endDate or enabledUser would grant what the file denies.
    const typos = column.length > 6 ? 2 : 1;
    const near = names.findIndex((name, index) => !taken.has(index) && distance(name, fold(column)) <= typos);
    if (near >= 0) throw invalid(`${file} has no column ${column}; if column ${near + 1} is that, correct its name`);
    if (required.includes(column)) throw invalid(`${file} has no column ${column}, which OneRoster requires; add it`);
  }
  return indexes;
}

/** Finds the header under any title lines, and with it the delimiter. Undefined for an empty file. */
export function findHeader<C extends string>(file: string, head: string, columns: Columns<C>): Header<C> | undefined {
  if (head.trim() === '') return undefined;
  refuseByStart(file, head.slice(0, 1000));
  const wanted = new Set([...columns.required, ...(columns.optional ?? [])].map(fold));
  let best: (Omit<Header<C>, 'indexes'> & { score: number }) | undefined;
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
  if (!best) throw invalid(`${file} has no header row with ${columns.required.join(', ')}; add one`);
  return { ...best, indexes: locate(file, best.names, columns) };
}
