import type { Mode } from '../roster.js';

/** `manifest` and `rows` say which to believe where the two disagree. `bulk` and `delta` overrule both. */
export type ModeChoice = 'bulk' | 'delta' | 'manifest' | 'rows';

/** How many of a file's readable rows fill in `status` and `dateLastModified`. */
export interface StatusCounts {
  rows: number;
  withStatus: number;
  active: number;
  withStatusAndTime: number;
}

/** The mode that the rows show. Where they show none, the manifest decides, and failing that delta, which removes less. */
function modeOfRows(declared: Mode | undefined, counts: StatusCounts, hasStatusColumn: boolean): Mode {
  const { rows, withStatus, active, withStatusAndTime } = counts;
  if (rows === 0) return declared ?? 'absent';
  if (withStatusAndTime === rows) return 'delta';
  if (hasStatusColumn && withStatus === 0) return 'bulk';
  // Bulk files often call every row active, but only a delta file has reason to delete one as well.
  if (withStatus === rows && (withStatusAndTime > 0 || active < rows)) return 'delta';
  if (declared !== undefined && declared !== 'absent') return declared;
  return active > 0 ? 'delta' : 'bulk';
}

/** How a file is read. `declared` is returned only if the manifest says otherwise and `choice` does not settle it. */
export function modeOf(
  declared: Mode | undefined,
  counts: StatusCounts,
  hasStatusColumn: boolean,
  choice: ModeChoice | undefined,
): { mode: Mode; declared?: Mode } {
  const mode = modeOfRows(declared, counts, hasStatusColumn);
  if (mode === 'absent' || choice === 'rows') return { mode };
  if (choice !== undefined) return { mode: choice === 'manifest' ? (declared ?? mode) : choice };
  return declared === undefined || declared === mode ? { mode } : { mode, declared };
}
