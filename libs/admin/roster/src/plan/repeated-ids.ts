import { entry } from '#libs/shared/kernel';
import type { Assignment, RosterFile } from '../roster.js';
import { rowIdFor } from './claims.js';

/** Marks as deleted the rows that a later row of the same file replaces or deletes. */
export function withoutSuperseded({ rows, mode }: RosterFile<Assignment>): readonly Assignment[] {
  const latest = new Map<string, number>();
  for (const { id, modified } of mode === 'delta' ? rows : []) {
    if (id !== '' && modified !== undefined) latest.set(id, Math.max(modified, latest.get(id) ?? modified));
  }
  const isOld = ({ id, modified = Infinity }: Assignment): boolean => modified < (latest.get(id) ?? -Infinity);
  // Where the times do not decide, a deletion wins, unless it names another user or place: that is how some move a row.
  const keyOf = ({ id, place, user }: Assignment): string => (place && user ? [id, place, user].join('\t') : id);
  const deletions = new Set(rows.filter((row) => row.deleted && row.id !== '' && !isOld(row)).map(keyOf));
  const isDeleted = (row: Assignment): boolean =>
    deletions.size > 0 && (deletions.has(row.id) || deletions.has(keyOf(row)));
  return rows.map((row) => (isOld(row) || isDeleted(row) ? { ...row, deleted: true } : row));
}

/** The ids that several rows have, unless those are deleted or say the same. */
export function idsOnSeveralRows(rows: readonly Assignment[]): Set<string> {
  const first = new Map<string, Assignment>();
  const shared = new Set<string>();
  for (const row of rows) {
    if (row.deleted) continue;
    const { user, place, role, period } = entry(first, row.id, () => row);
    if (user !== row.user || place !== row.place || role !== row.role || period !== row.period)
      shared.add(rowIdFor(row.id));
  }
  return shared;
}
