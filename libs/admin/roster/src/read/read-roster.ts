import { entry } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Entry, Listing, Placement, Roster, User } from '../roster.js';
import { Calendar, type DateOrder } from './dates.js';
import { CLASSES, ORGS, placements, users } from './layouts.js';
import { type Reading, readListing } from './listing.js';
import { readManifest } from './manifest.js';
import { openPackage } from './package.js';
import { assertEncoding } from './text.js';

export interface ReadOptions extends Pick<Reading, 'encoding' | 'mode' | 'onProgress'> {
  /** `YYYY-MM-DD` */
  readonly asOf: string;
  readonly dateOrder?: DateOrder;
  readonly maxBytes: number;
}

/** Leaves one row for each id. Rows that repeat an id and differ are all skipped: neither is known to be right. */
function distinct<R extends Entry>(
  listing: Listing<R>,
  findings: Findings,
  merge: (rows: R[]) => R[] = (rows) => rows,
): Listing<R> {
  const byId = new Map<string, R[]>();
  for (const row of listing.rows) entry(byId, row.id, () => []).push(row);
  const rows: R[] = [];
  const skipped = [...listing.skipped];
  for (const [id, twins] of byId) {
    const merged = twins.length > 1 ? merge(twins) : twins;
    if (merged.length === 1 || new Set(merged.map((row) => JSON.stringify({ ...row, line: 0 }))).size === 1) {
      rows.push(merged[0] as R);
      continue;
    }
    skipped.push({ id });
    for (const { line } of twins) findings.skipped.add(listing.file, line, 'rows with one sourcedId differ; keep one');
  }
  return { ...listing, rows, skipped };
}

/** Some systems list a user once for each school. */
function shareOrgs(rows: User[]): User[] {
  const orgs = [...new Set(rows.flatMap((row) => row.orgs ?? []))];
  const [first] = rows;
  const alike = rows.every(
    (it) => it.deleted === first?.deleted && it.enabled === first.enabled && it.role === first.role,
  );
  return alike && first?.orgs ? [{ ...first, orgs }] : rows.map((row) => ({ ...row, orgs: undefined }));
}

async function readPlacements(
  table: 'enrollments' | 'roles',
  reading: Reading & ReadOptions,
): Promise<Listing<Placement>> {
  const calendar = new Calendar(reading.asOf, reading.dateOrder);
  const listing = await readListing(placements(table, calendar), reading);
  calendar.settle(listing.file);
  // A delta file may both add a record and delete it.
  const keyOf = ({ id, user, place }: Placement): string => `${id}\t${user}\t${place}`;
  const deleted = new Set(listing.rows.filter((row) => row.deleted && row.id !== '').map(keyOf));
  if (deleted.size === 0) return listing;
  return { ...listing, rows: listing.rows.map((row) => (deleted.has(keyOf(row)) ? { ...row, deleted: true } : row)) };
}

/** Reads a OneRoster zip or folder to its end, or throws why it cannot be understood. */
export async function readRoster(path: string, options: ReadOptions, findings: Findings): Promise<Roster> {
  if (options.encoding !== undefined) assertEncoding(options.encoding);
  const opened = await openPackage(path, options.maxBytes);
  try {
    const manifest = await readManifest(opened, findings, options.encoding);
    const reading = { ...options, package: opened, manifest, findings };
    const roles = await readPlacements('roles', reading);
    const roleColumns = roles.mode !== 'absent' ? 'ignored' : manifest.version === '1.2' ? 'optional' : 'required';
    const roster = {
      roles,
      orgs: distinct(await readListing(ORGS, reading), findings),
      classes: distinct(await readListing(CLASSES, reading), findings),
      users: distinct(await readListing(users(roleColumns), reading), findings, shareOrgs),
      enrollments: await readPlacements('enrollments', reading),
    };
    if (roleColumns === 'optional' && roster.users.mode === 'bulk' && !roster.users.rows.some(({ orgs }) => orgs)) {
      findings.warnings.add(roles.file, undefined, 'missing from a 1.2 package, so base roles and units do not change');
    }
    return roster;
  } finally {
    opened.close();
  }
}
