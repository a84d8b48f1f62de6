import { type HallpassError, invalid } from '#libs/shared/kernel';

/** Formats that are mistaken for OneRoster, each with the files that give it away. */
const BY_FILES: readonly [string, string[]][] = [
  ['Microsoft School Data Sync v1', ['section.csv', 'studentenrollment.csv']],
  ['a Clever export', ['schools.csv', 'sections.csv', 'students.csv']],
  ['Apple School Manager', ['locations.csv', 'rosters.csv']],
  ['an Excel workbook', ['[content_types].xml', 'workbook.xml']],
  ['an OpenDocument spreadsheet', ['mimetype', 'content.xml']],
];

/** Likewise by columns, in a header that has no `sourcedId` or lacks another column of OneRoster's. */
const BY_COLUMNS: readonly [string, string[]][] = [
  ['Microsoft School Data Sync v2', ['orgsourcedid', 'sessionsourcedids']],
  ['Microsoft School Data Sync v2', ['activedirectorymatchid']],
  ['Microsoft School Data Sync v2', ['usersourcedid', 'isprimary']],
  ['a Canvas SIS import', ['userid', 'loginid']],
  ['a Canvas SIS import', ['userid', 'sectionid', 'role']],
  ['a Moodle user upload', ['username', 'firstname', 'lastname']],
];

export function otherFormat(what: string, format: string): HallpassError {
  return invalid(`${what} looks like ${format}, not OneRoster CSV; export the roster as OneRoster 1.1 or 1.2 CSV`);
}

function refuseMatch(what: string, formats: typeof BY_FILES, names: readonly string[]): void {
  const [format] = formats.find(([, marks]) => marks.every((mark) => names.includes(mark))) ?? [];
  if (format) throw otherFormat(what, format);
}

export function refuseByFileNames(path: string, names: readonly string[]): void {
  const lower = names.map((name) => name.toLowerCase());
  refuseMatch(path, BY_FILES, lower);
  // Left out silently, such a file would look like a table that the package does not have.
  for (const name of lower) {
    const [, table] = /^(orgs|users|roles|classes|enrollments)\.(xlsx?|ods|numbers|json|xml|csv\.gz)$/.exec(name) ?? [];
    if (table && !lower.includes(`${table}.csv`)) throw invalid(`${path} has ${name}; save it as ${table}.csv`);
  }
}

export function refuseByColumns(file: string, columns: readonly string[]): void {
  refuseMatch(file, BY_COLUMNS, columns);
}

export function refuseByStart(file: string, text: string): void {
  if (text.startsWith('PK\x03\x04')) throw otherFormat(file, 'a zip file or an Excel workbook');
  if (/^\s*[[{]\s*["{]/.test(text)) throw otherFormat(file, 'JSON');
  if (/^\s*<[?!a-z]/i.test(text)) throw otherFormat(file, 'XML or HTML');
}
