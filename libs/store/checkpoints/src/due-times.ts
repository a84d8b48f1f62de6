/** What a read needs to tell whether its checkpoint lacks a start, an end or a scheduled change. Times are in ms. */
export interface DueTimes {
  /** The log's last position. */
  readonly head: number;
  /** The tenant is deleted, so what was waiting at the checkpoint can no longer be looked up. */
  readonly deleted: boolean;
  /** The earliest due time that the log has not dealt with; Infinity if there is none. */
  readonly next: number;
  /** The last event that dealt with one. A checkpoint before it still has that due time ahead of it, or behind. */
  readonly clearedAt: number;
  /** The database's time now, or a little later. It goes on running, so a view that is used again stays safe. */
  readonly clock: () => number;
}

export interface DueRow {
  readonly head: number;
  readonly deleted: boolean;
  readonly nextDue: string | null;
  readonly clearedAt: number;
  /** Null if nothing waits for a time. */
  readonly now: Date | null;
}

/** Tells the ms since this call. The steady clock stops while a machine sleeps, and the other can be set back. */
export function stopwatch(): () => number {
  const [steady, wall] = [performance.now(), Date.now()];
  return () => Math.max(performance.now() - steady, Date.now() - wall);
}

/** `elapsed` was started before the row was asked for. A database in this process needs none: its clock is ours. */
export function dueTimesOf(
  { head, deleted, nextDue, clearedAt, now }: DueRow,
  elapsed?: () => number,
): DueTimes | undefined {
  if (now === null) return undefined;
  // The database's reading is cut to whole ms.
  const then = now.getTime() + 1;
  return {
    head,
    deleted,
    next: nextDue === null ? Infinity : Date.parse(nextDue),
    clearedAt,
    clock: elapsed ? (): number => then + Math.floor(elapsed()) : Date.now,
  };
}
