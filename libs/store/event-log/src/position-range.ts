import type { Sql } from '#libs/infra/database';

/** The positions after one, up to and including another. */
export interface PositionRange {
  readonly after: number;
  readonly upTo: number;
}

/** The last position of a range with an event before a time. A log's times never go back, so it is found by halving. */
export async function lastBefore(
  sql: Sql,
  tenant: string,
  { after, upTo }: PositionRange,
  ms: number,
): Promise<number> {
  while (after < upTo) {
    const middle = Math.ceil((after + upTo) / 2);
    const [event] = await sql.query<{ time: Date }>('SELECT time FROM events WHERE tenant = $1 AND position = $2', [
      tenant,
      middle,
    ]);
    if (event && event.time.getTime() < ms) after = middle;
    else upTo = middle - 1;
  }
  return after;
}

/** The end of a batch in one log. */
export interface LogMoment {
  readonly position: number;
  readonly time: Date;
  /** Tells this log from another that was restored in its place. */
  readonly batch: string;
}

const BEGINNING: LogMoment = { position: 0, time: new Date(0), batch: '' };

/** The end of the last batch that ends at or before a position. */
export async function lastWholeBatch(sql: Sql, tenant: string, upTo: number): Promise<LogMoment> {
  const [end] = await sql.query<LogMoment>(
    `SELECT position, time, batch FROM events WHERE tenant = $1 AND position <= $2 AND ends_batch
     ORDER BY position DESC LIMIT 1`,
    [tenant, upTo],
  );
  return end ?? BEGINNING;
}

/** The last position of the batch that holds the event after a position. Undefined at the end of the log. */
export async function endOfNextBatch(sql: Sql, tenant: string, after: number): Promise<number | undefined> {
  const [end] = await sql.query<{ position: number }>(
    'SELECT position FROM events WHERE tenant = $1 AND position > $2 AND ends_batch ORDER BY position LIMIT 1',
    [tenant, after],
  );
  return end?.position;
}
