import type { Sql } from '#libs/infra/database';
import type { LogPosition } from '#libs/store/event-log';

/** A row of `LOG_PROGRESS`. */
export interface LogProgress {
  readonly tenant: string;
  readonly head: number;
  /** The time of the last event. */
  readonly time: Date;
  readonly deleted: boolean;
  /** The position of the checkpoint. */
  readonly announced: number;
  /** For how many seconds the first event after the checkpoint has waited; null if there is none. */
  readonly waited: number | null;
}

/** A subquery of how much of each log is visible to readers. */
export const LOG_PROGRESS = `(
  SELECT h.tenant, h.position AS head, h.time, h.deleted, coalesce(c.position, 0) AS announced,
    (SELECT greatest(0, extract(epoch FROM now() - e.time))::bigint FROM events e
     WHERE e.tenant = h.tenant AND e.position = coalesce(c.position, 0) + 1) AS waited
  FROM heads h LEFT JOIN checkpoints c USING (tenant) WHERE h.position > 0)`;

/** The logs that hold events which are not visible yet, each with its last position and how many those are. */
export function laggingLogs(sql: Sql): Promise<(LogPosition & { lag: number })[]> {
  return sql.query(
    `SELECT tenant, head AS position, head - announced AS lag FROM ${LOG_PROGRESS} p WHERE head > announced`,
  );
}
