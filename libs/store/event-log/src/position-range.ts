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
