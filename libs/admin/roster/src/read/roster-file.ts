import { exhausted, invalid } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { RosterRecord, RosterFile, SkippedRow } from '../roster.js';
import { choice, DELETED, isCutOff, optional, skip, SkipReason, usableId } from './cells.js';
import type { TableName } from './file-names.js';
import { type Columns, fold } from './header.js';
import type { Manifest } from './manifest.js';
import { type ModeChoice, modeOf, type StatusCounts } from './mode.js';
import type { PackedFile } from './package.js';
import type { Row } from './row.js';
import { readTable } from './table.js';

const MAX_ROWS = 3_000_000;
const ROWS_PER_REPORT = 10_000;

type Common = 'sourcedId' | 'status' | 'dateLastModified';

/** How one of the standard's files is read. */
export interface Layout<C extends string, R extends RosterRecord> extends Columns<C | Common> {
  readonly table: TableName;
  /** Calls `skip` if the row cannot be used. */
  read(row: Row<C | Common>, deleted: boolean, warn: (message: string) => void): R;
  /** The user and the place that a skipped row names. */
  about?(row: Row<C | Common>): SkippedRow;
}

export interface ReadContext {
  readonly files: ReadonlyMap<TableName, PackedFile>;
  readonly manifest: Manifest;
  readonly findings: Findings;
  readonly encoding?: string;
  readonly mode?: ModeChoice;
  /** What to make of a last row that looks cut off. Without it, such a file is refused. */
  readonly lastRow?: 'whole' | 'cut';
  readonly onProgress?: (file: string, rows: number) => void;
}

function idsOnSkipped<C extends string>(row: Row<C | Common>, layout: Layout<C, RosterRecord>): SkippedRow {
  // A short last row may be all that is left of the rest of the file.
  if (row.holdsOtherRows || (row.last && row.unusuallyShort)) return { ragged: true };
  return {
    id: usableId(row, 'sourcedId') || undefined,
    ...(row.fault === undefined && layout.about?.(row)),
    ragged: row.ragged,
    idFirst: row.idFirst && !row.hasOneCell,
  };
}

export async function readRosterFile<C extends string, R extends RosterRecord>(
  layout: Layout<C, R>,
  reading: ReadContext,
): Promise<RosterFile<R>> {
  const { findings, manifest } = reading;
  const declared = manifest.modes.get(layout.table);
  const packed = reading.files.get(layout.table);
  const file = packed?.name ?? `${layout.table}.csv`;
  const rows: R[] = [];
  const skipped: SkippedRow[] = [];
  const warn = (message: string): void => findings.warnings.add(file, undefined, message);
  if (packed && declared === 'absent' && reading.mode === 'manifest') {
    warn('the manifest calls it absent, so it is not read');
    return { file, mode: 'absent', rows, skipped };
  }
  const counts: StatusCounts = { rows: 0, withStatus: 0, active: 0, withStatusAndTime: 0 };

  const onRow = (row: Row<C | Common>): void => {
    const cutOff = reading.lastRow !== 'whole' && isCutOff(row);
    if (cutOff && !reading.lastRow) {
      throw invalid(
        `${file}, line ${row.line}: the file seems to be cut off inside this row; export it again. --last-row cut imports the rows above and removes nothing that the file leaves out; --last-row whole takes the file as complete`,
      );
    }
    try {
      if (cutOff) skip('the file is cut off inside this row');
      if (row.fault) skip(row.fault);
      const deleted = choice(row, 'status', DELETED, 'active or tobedeleted');
      rows.push(layout.read(row, deleted ?? false, (message) => findings.warnings.add(file, row.line, message)));
      counts.rows++;
      if (deleted !== undefined) counts.withStatus++;
      if (fold(row.get('status')) === 'active') counts.active++;
      if (deleted !== undefined && optional(row, 'dateLastModified') !== '') counts.withStatusAndTime++;
    } catch (error) {
      if (!(error instanceof SkipReason)) throw error;
      findings.skipped.add(file, row.line, error.reason);
      if (!row.isFooter) skipped.push(cutOff ? { ragged: true } : idsOnSkipped(row, layout));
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

  if (!found) {
    if (packed) warn('empty, so it changes nothing');
    else if (declared && declared !== 'absent') warn('in the manifest but missing, so it changes nothing');
    return { file, mode: 'absent', rows, skipped };
  }
  for (const column of found.misspelt) {
    warn(`column ${(found.indexes.get(column) ?? 0) + 1} is misspelt, and read as ${column}`);
  }
  return { file, ...modeOf(declared, counts, found.indexes.has('status'), reading.mode), rows, skipped };
}
