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
