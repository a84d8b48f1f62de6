import type { RosterRecord, RosterFile, SkippedRow } from '../roster.js';

/**
 * What a roster says of an id.
 * - `present`: a row lists it, or the tenant has it and the file is no bulk file.
 * - `deleted`: a row deletes it.
 * - `dropped`: the tenant has it, and a bulk file leaves it out.
 * - `uncertain`: it is, or may have been, on a skipped row.
 * - `unknown`: neither the file nor the tenant has it.
 */
export type RecordStatus = 'present' | 'deleted' | 'dropped' | 'uncertain' | 'unknown';

/** A skipped row's own id, unless its cells may have shifted and the tenant does not know the id. */
export function trustedIdOf({ id, ragged, idFirst }: SkippedRow, exists: (id: string) => boolean): string | undefined {
  return id !== undefined && (!ragged || idFirst || exists(id)) ? id : undefined;
}

/** Looks up an org, user or class by id, in its file and in the tenant. */
export class RecordIndex<R extends RosterRecord> {
  readonly file: string;
  readonly rows: ReadonlyMap<string, R>;
  private readonly skipped: ReadonlySet<string | undefined>;
  /** A skipped row has no id that can be trusted, so it may have been about any record. */
  private readonly incomplete: boolean;

  constructor(
    private readonly table: RosterFile<R>,
    private readonly exists: (id: string) => boolean,
  ) {
    this.file = table.file;
    this.rows = new Map(table.rows.map((row) => [row.id, row]));
    this.skipped = new Set(table.skipped.map(({ id }) => id));
    this.incomplete = table.skipped.some((row) => trustedIdOf(row, exists) === undefined);
  }

  statusOf(id: string): RecordStatus {
    const row = this.rows.get(id);
    if (row) return row.deleted ? 'deleted' : 'present';
    if (this.skipped.has(id)) return 'uncertain';
    if (!this.exists(id)) return 'unknown';
    if (this.table.mode !== 'bulk') return 'present';
    return this.incomplete ? 'uncertain' : 'dropped';
  }

  isGone(id: string): boolean {
    const status = this.statusOf(id);
    return status === 'deleted' || status === 'dropped';
  }

  /** Why a row cannot refer to this id in `column`, or undefined if it can. */
  faultOf(column: string, id: string): string | undefined {
    const status = this.statusOf(id);
    if (status === 'present') return undefined;
    if (status === 'deleted') return `${column} names a record that ${this.file} deletes`;
    return this.skipped.has(id) ? `${column} names a skipped row of ${this.file}` : `${column} is not in ${this.file}`;
  }
}
