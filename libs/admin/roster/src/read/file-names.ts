import { invalid, quote } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';

export const TABLES = ['manifest', 'orgs', 'users', 'roles', 'classes', 'enrollments'] as const;
export type TableName = (typeof TABLES)[number];

const EXTENSIONS = /(\.(csv|tsv|txt))+$/;

/** `dated` is the table's name with numbers, as in users_20270309.csv. `affixed` has other words, as in hill-users.csv. */
export interface NameMatch {
  readonly table: TableName;
  readonly fit: 'exact' | 'dated' | 'affixed';
}

/** The table that a file's name stands for. Undefined if it names none, or several. */
export function matchName(name: string): NameMatch | undefined {
  const lower = name.toLowerCase().trim().replace('enrolments', 'enrollments');
  const exact = TABLES.find((table) => table === lower.replace(EXTENSIONS, ''));
  if (exact) return { table: exact, fit: 'exact' };
  if (!EXTENSIONS.test(lower)) return undefined;
  const spaced = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .trim();
  const words: string[] =
    spaced
      .replace(EXTENSIONS, '')
      .replace('enrolments', 'enrollments')
      .match(/\p{L}+/gu) ?? [];
  const [table, second] = TABLES.filter((it) => words.includes(it));
  if (!table || second) return undefined;
  // T and Z are the letters of an ISO 8601 time.
  return { table, fit: words.every((word) => [table, 't', 'z'].includes(word)) ? 'dated' : 'affixed' };
}

export const isClearMatch = ({ fit }: NameMatch): boolean => fit !== 'affixed';

/**
 * The file that holds a table, among those of one folder. The standard's name goes first. A name such as old_users.csv
 * counts only if the manifest has `listed` the table, or if no other table is found under a clearer name.
 */
export function chooseFile<F extends { name: string }>(
  path: string,
  files: readonly F[],
  table: TableName,
  listed: boolean,
  findings: Findings,
): F | undefined {
  const matches = files.flatMap((file) => {
    const match = matchName(file.name);
    return match ? { file, ...match } : [];
  });
  const takesAffixed = listed || !matches.some((it) => it.table !== 'manifest' && isClearMatch(it));
  const own = matches.filter((it) => it.table === table);
  const exact = own.filter(({ fit }) => fit === 'exact');
  const [chosen, rival] = exact.length > 0 ? exact : own.filter((it) => takesAffixed || isClearMatch(it));
  if (chosen && rival) {
    throw invalid(`${path} holds both ${quote(chosen.file.name)} and ${quote(rival.file.name)}; remove one`);
  }
  for (const { file } of own.filter((it) => it !== chosen)) {
    findings.warnings.add(file.name, undefined, `not read; if it is the roster's, name it ${table}.csv`);
  }
  return chosen?.file;
}
