import { exhausted } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Entry, Listing, Mode, SkippedRow } from '../roster.js';
import { choice, DELETED, isMangled, optional, skip, Unreadable } from './cells.js';
import { type Columns, fold } from './header.js';
import type { Manifest } from './manifest.js';
import type { Package, TableName } from './package.js';
import { readTable, type Row } from './table.js';

const MAX_ROWS = 3_000_000;
const ROWS_PER_REPORT = 10_000;

type Common = 'sourcedId' | 'status' | 'dateLastModified';

/** How one of the standard's files is read. */
export interface Layout<C extends string, R extends Entry> extends Columns<C | Common> {
  readonly table: TableName;
  /** May `skip`. */
  read(row: Row<C | Common>, deleted: boolean, warn: (message: string) => void): R;
  /** What a skipped row names besides itself. */
  about?(row: Row<C | Common>): SkippedRow;
}

export interface Reading {
  readonly package: Package;
  readonly manifest: Manifest;
  readonly findings: Findings;
  readonly encoding?: string;
  /** Overrules the manifest and the rows. */
  readonly mode?: Exclude<Mode, 'absent'>;
  readonly onProgress?: (file: string, rows: number) => void;
}

interface Marks {
  rows: number;
  /** Rows with a status; those of them that are active; those with a time as well. */
  marked: number;
  active: number;
  stamped: number;
}

/** Where the manifest and the rows disagree, the rows win. Where nothing is sure, delta does: it removes less. */
function modeOf(declared: Mode | undefined, { rows, marked, active, stamped }: Marks, hasStatus: boolean): Mode {
  if (rows === 0) return declared ?? 'absent';
  if (stamped === rows) return 'delta';
  if (hasStatus && marked === 0) return 'bulk';
  if (declared !== undefined && declared !== 'absent') return declared;
  return active > 0 || marked === rows ? 'delta' : 'bulk';
}

export async function readListing<C extends string, R extends Entry>(
  layout: Layout<C, R>,
  reading: Reading,
): Promise<Listing<R>> {
  const { findings, manifest } = reading;
  const declared = manifest.modes.get(layout.table);
  const packed = reading.package.files.get(layout.table);
  const file = packed?.name ?? `${layout.table}.csv`;
  const rows: R[] = [];
  const skipped: SkippedRow[] = [];
  const marks: Marks = { rows: 0, marked: 0, active: 0, stamped: 0 };

  const onRow = (row: Row<C | Common>): void => {
    try {
      if (row.fault) skip(row.fault);
      const deleted = choice(row, 'status', DELETED, 'active or tobedeleted');
      rows.push(layout.read(row, deleted ?? false, (message) => findings.warnings.add(file, row.line, message)));
      marks.rows++;
      if (deleted !== undefined) marks.marked++;
      if (fold(row.get('status')) === 'active') marks.active++;
      if (deleted !== undefined && optional(row, 'dateLastModified') !== '') marks.stamped++;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      findings.skipped.add(file, row.line, error.reason);
      // A faulty row may have swallowed others, or be all that is left of them.
      const about = row.fault
        ? {}
        : { id: isMangled(row.get('sourcedId')) ? undefined : row.get('sourcedId'), ...layout.about?.(row) };
      skipped.push({ ...about, ragged: row.ragged });
    }
    const count = rows.length + skipped.length;
    if (count > MAX_ROWS) {
      throw exhausted(
        `${file} has over ${MAX_ROWS.toLocaleString('en')} rows; export it in parts, each with a --source`,
      );
    }
    if (count % ROWS_PER_REPORT === 0) reading.onProgress?.(file, count);
  };
  const columns = { ...layout, optional: [...(layout.optional ?? []), 'status', 'dateLastModified'] as const };
  const found = packed && (await readTable(packed, columns, reading.encoding, onRow));

  const warn = (message: string): void => findings.warnings.add(file, undefined, message);
  if (!found) {
    if (packed) warn('empty, so it changes nothing');
    else if (declared && declared !== 'absent') warn('in the manifest but missing, so it changes nothing');
    return { file, mode: 'absent', rows, skipped };
  }
  for (const column of found.misspelt) {
    warn(`column ${(found.indexes.get(column) ?? 0) + 1} is misspelt, and read as ${column}`);
  }
  const seeming = modeOf(declared, marks, found.indexes.has('status'));
  const mode = seeming === 'absent' ? seeming : (reading.mode ?? seeming);
  if (!reading.mode && declared && declared !== mode) {
    warn(`the manifest says ${declared}, but the rows are those of a ${mode} file, and it is read so; --mode decides`);
  }
  return { file, mode, rows, skipped };
}
