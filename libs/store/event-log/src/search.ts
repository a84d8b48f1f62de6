import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sql } from '#libs/infra/database';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from './events.js';
import type { LoggedEvent } from './logged-event.js';
import { lastBefore, type PositionRange } from './position-range.js';

export interface LogFilter {
  /** The `type:id`s that an event must all be about. */
  readonly about: readonly string[];
  readonly actor?: string;
  /** The id of the calling key. */
  readonly key?: string;
  /** For the platform's log: only the changes of the schema, and of the keys that are bound to this tenant. */
  readonly administrationOf?: string;
  /** Empty for any. */
  readonly types: readonly string[];
  readonly since?: Date;
  readonly until?: Date;
}

/** One query looks at no more positions than this, so that the log needs no index for every filter. */
const WIDEST_WINDOW = 50_000;

function queryOf(filter: LogFilter, newestFirst: boolean): { text: string; values: unknown[] } {
  const { about, actor, key, administrationOf: tenant, types } = filter;
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value) + 4}`;
  const order = `ORDER BY position ${newestFirst ? 'DESC' : 'ASC'}`;
  const within = 'tenant = $1 AND position > $2 AND position <= $3';
  const mentioning = about.map((ref) => `SELECT position FROM mentions WHERE ${within} AND ref = ${bind(ref)}`);
  const source =
    about.length === 0
      ? `(SELECT * FROM events WHERE ${within})`
      : `(SELECT found.* FROM (${mentioning.join(' INTERSECT ')}) m,
          LATERAL (SELECT * FROM events WHERE tenant = $1 AND position = m.position OFFSET 0) found)`;
  const conditions = [
    'true',
    ...(actor === undefined ? [] : [`actor = ${bind(actor)}`]),
    ...(key === undefined ? [] : [`key = ${bind(key)}`]),
    ...(tenant === undefined ? [] : [`(type = 'SchemaChanged' OR data ->> 'tenant' = ${bind(tenant)})`]),
    ...(types.length === 0 ? [] : [`type = ANY (${bind(types)})`]),
  ];
  const page = `SELECT * FROM ${source} e WHERE ${conditions.join(' AND ')} ${order} LIMIT $4`;
  return { text: `SELECT ${EVENT_COLUMNS} FROM (${page}) e ${order}`, values };
}

/** The first `limit` events of a range that match, counted from either end. */
export async function searchLog(
  sql: Sql,
  tenant: string,
  filter: LogFilter,
  range: PositionRange,
  limit: number,
  newestFirst = false,
): Promise<LoggedEvent[]> {
  let after = filter.since ? await lastBefore(sql, tenant, range, filter.since.getTime()) : range.after;
  let upTo = filter.until ? await lastBefore(sql, tenant, range, filter.until.getTime() + 1) : range.upTo;
  const { text, values } = queryOf(filter, newestFirst);
  const found: LoggedEvent[] = [];
  for (let width = limit; after < upTo && found.length < limit; width = Math.min(8 * width, WIDEST_WINDOW)) {
    const window = newestFirst ? [Math.max(after, upTo - width), upTo] : [after, Math.min(upTo, after + width)];
    const rows = await sql.query<EventRow>(text, [tenant, ...window, limit - found.length, ...values]);
    found.push(...rows.map(toLoggedEvent));
    if (newestFirst) upTo -= width;
    else after += width;
    await nextTurn();
  }
  return found;
}

/** Whether any event of a log is about an object of a type. */
export async function mentionsType(sql: Sql, tenant: string, type: string): Promise<boolean> {
  const query = `SELECT FROM mentions WHERE tenant = $1 AND ref > $2 || ':' AND ref < $2 || ';' LIMIT 1`;
  return (await sql.query(query, [tenant, type])).length > 0;
}
