import { invalid, parseTime, quote } from '#libs/shared/kernel';

/** What a caller's `at` names. */
export type At = { readonly position: number } | { readonly time: Date };

const HOUR_MS = 3_600_000;
/** A day begins this long before it does in UTC, in the easternmost zone. */
const EARLIEST_ZONE_MS = 14 * HOUR_MS;
const CLOCK_SKEW_MS = 60_000;

export function parseAt(at: string, now: number): At {
  if (/^\d{1,15}$/.test(at)) return { position: Number(at) };
  const time = parseTime('at', at, 'end', 'a position (1042), ');
  const start = parseTime('at', at, 'start');
  const isDay = start < time;
  if (start.getTime() > now + (isDay ? EARLIEST_ZONE_MS : CLOCK_SKEW_MS))
    throw invalid(`at ${quote(at)} is in the future; it is ${new Date(now).toISOString()}`);
  return { time };
}
