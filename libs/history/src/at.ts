import { invalid, quote } from '#libs/kernel';

/** What a caller's `at` names. */
export type At = { readonly position: number } | { readonly time: Date };

const HOUR_MS = 3_600_000;
/** A day begins this long before it does in UTC, in the easternmost zone. */
const EARLIEST_ZONE_MS = 14 * HOUR_MS;
const CLOCK_SKEW_MS = 60_000;

const DAY_OR_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

export function parseAt(at: string, now = Date.now()): At {
  if (/^\d{1,15}$/.test(at)) return { position: Number(at) };
  const [, day, clock, zone] = DAY_OR_TIME.exec(at.toUpperCase()) ?? [];
  if (!day) {
    throw invalid(
      `at ${quote(at)} must be a position (1042), a day (2027-03-09) or a time with its zone (2027-03-09T14:30:00+01:00)`,
    );
  }
  if (clock && !zone) throw invalid(`at ${quote(at)} has no zone; add Z for UTC, or an offset such as +01:00`);
  const midnight = new Date(`${day}T00:00:00Z`);
  const offset = zone?.replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours: string, minutes = '00') => `${hours}:${minutes}`);
  const time = new Date(clock ? `${day}T${clock}${offset}` : `${day}T23:59:59.999Z`);
  // `Date` would read 30 February as a day in March.
  if (Number.isNaN(time.getTime()) || !midnight.toISOString().startsWith(day))
    throw invalid(`at ${quote(at)} is not in the calendar; write year-month-day`);
  if (clock ? time.getTime() > now + CLOCK_SKEW_MS : midnight.getTime() > now + EARLIEST_ZONE_MS)
    throw invalid(`at ${quote(at)} is in the future; it is ${new Date(now).toISOString()}`);
  return { time };
}
