import { entry, exhausted } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Assignment, Roster, RosterFile, RosterRecord, User } from '../roster.js';
import { chooseFile, TABLES, type TableName } from './file-names.js';
import { assignments, CLASSES, ORGS, users } from './layouts.js';
import { type Manifest, readManifest } from './manifest.js';
import { openPackage, type PackedFile } from './package.js';
import { type DateOptions, PeriodReader } from './periods.js';
import { type ReadContext, readRosterFile } from './roster-file.js';
import { type SharedIdChoice, SharedIdFinder } from './shared-ids.js';
import { assertEncoding } from './text.js';

export interface ReadOptions extends DateOptions, Pick<ReadContext, 'encoding' | 'mode' | 'lastRow' | 'onProgress'> {
  readonly sharedIds?: SharedIdChoice;
  readonly maxBytes: number;
}

/** Leaves one row for each id. Rows that repeat an id and differ are all skipped: neither is known to be right. */
function distinct<R extends RosterRecord>(
  table: RosterFile<R>,
  findings: Findings,
  merge: (rows: R[]) => R[] = (rows) => rows,
): RosterFile<R> {
  const byId = new Map<string, R[]>();
  for (const row of table.rows) entry(byId, row.id, () => []).push(row);
  const rows: R[] = [];
  const skipped = [...table.skipped];
  for (const [id, twins] of byId) {
    const merged = twins.length > 1 ? merge(twins) : twins;
    if (merged.length === 1 || new Set(merged.map((row) => JSON.stringify({ ...row, line: 0 }))).size === 1) {
      rows.push(merged[0] as R);
      continue;
    }
    skipped.push({ id });
    for (const { line } of twins) findings.skipped.add(table.file, line, 'rows with one sourcedId differ; keep one');
  }
  return { ...table, rows, skipped };
}

/** Some systems list a user once for each school. */
function mergeOrgs(rows: User[]): User[] {
  const orgs = [...new Set(rows.flatMap((row) => row.orgs ?? []))];
  const [first] = rows;
  const alike = rows.every(
    (it) => it.deleted === first?.deleted && it.enabled === first.enabled && it.role === first.role,
  );
  return alike && first?.orgs ? [{ ...first, orgs }] : rows.map((row) => ({ ...row, orgs: undefined }));
}

async function readAssignments(
  table: 'enrollments' | 'roles',
  reading: ReadContext & ReadOptions,
): Promise<RosterFile<Assignment>> {
  const periods = new PeriodReader(reading);
  const read = await readRosterFile(assignments(table, periods), reading);
  periods.settleDateOrder(read.file);
  return read;
}

async function readUsers(roles: RosterFile<Assignment>, reading: ReadContext & ReadOptions): Promise<RosterFile<User>> {
  const { manifest, findings } = reading;
  const hasRoles = roles.mode !== 'absent' && roles.declared !== 'absent';
  const mayLackRoleColumns = manifest.version === '1.2' || roles.mode !== 'absent';
  const sharedIds = new SharedIdFinder();
  const layout = users(hasRoles ? 'ignored' : mayLackRoleColumns ? 'optional' : 'required', sharedIds);
  const read = sharedIds.settle(await readRosterFile(layout, reading), reading.sharedIds, findings);
  if (roles.mode === 'absent' && mayLackRoleColumns && read.mode === 'bulk' && !read.rows.some(({ orgs }) => orgs)) {
    findings.warnings.add(roles.file, undefined, 'missing from a 1.2 package, so base roles and units do not change');
  }
  return distinct(read, findings, mergeOrgs);
}

/** Reads the manifest, and finds the file of each table with its help. */
async function findFiles(
  path: string,
  all: readonly PackedFile[],
  { maxBytes, encoding }: ReadOptions,
  findings: Findings,
): Promise<{ manifest: Manifest; files: Map<TableName, PackedFile> }> {
  const files = new Map<TableName, PackedFile>();
  let bytes = 0;
  const find = (table: TableName, listed: boolean): void => {
    const file = chooseFile(path, all, table, listed, findings);
    if (file) files.set(table, file);
    if ((bytes += file?.size ?? 0) > maxBytes) {
      throw exhausted(`${path} unpacks to over ${maxBytes / 2 ** 20} MiB; if that is right, raise --max-size`);
    }
  };
  find('manifest', false);
  const manifest = await readManifest(files.get('manifest'), findings, encoding);
  for (const table of TABLES) {
    if (table !== 'manifest') find(table, (manifest.modes.get(table) ?? 'absent') !== 'absent');
  }
  return { manifest, files };
}

/** Reads a OneRoster zip or folder to its end, or throws why it cannot be understood. */
export async function readRoster(path: string, options: ReadOptions, findings: Findings): Promise<Roster> {
  if (options.encoding !== undefined) assertEncoding(options.encoding);
  const opened = await openPackage(path);
  try {
    const reading = { ...options, ...(await findFiles(path, opened.files, options, findings)), findings };
    const roles = await readAssignments('roles', reading);
    return {
      roles,
      orgs: distinct(await readRosterFile(ORGS, reading), findings),
      classes: distinct(await readRosterFile(CLASSES, reading), findings),
      users: await readUsers(roles, reading),
      enrollments: await readAssignments('enrollments', reading),
    };
  } finally {
    opened.close();
  }
}
