import { invalid, quote } from './errors.js';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;

/** An ISO 8601 time with its zone, or a day, which stands for its first or last millisecond in UTC. */
export function parseTime(field: string, text: string, edge: 'start' | 'end'): Date {
  const [, day, clock, zone] = TIME.exec(text.trim().toUpperCase()) ?? [];
  if (clock && !zone)
    throw invalid(`${field} ${quote(text)} has no time zone; add Z for UTC, or an offset such as +01:00`);
  const time = new Date(`${day}T${clock ?? (edge === 'start' ? '00:00:00' : '23:59:59.999')}${zone ?? 'Z'}`);
  // Date takes the 31st of a shorter month as a day of the next.
  if (!day || Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    throw invalid(
      `${field} ${quote(text)} must be a day such as 2027-03-09, or a time such as 2027-03-09T14:30:00+01:00`,
    );
  }
  return time;
}
