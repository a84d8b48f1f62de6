import { invalid, quote } from './errors.js';

const DAY_OR_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const FORMS = 'a day (2027-03-09) or a time with its zone (2027-03-09T14:30:00+01:00)';

/**
 * An ISO 8601 time with its zone, or a day, which stands for its first or last millisecond in UTC. `otherForms` begins
 * the list of what the field takes, if the caller has read some forms itself.
 */
export function parseTime(field: string, text: string, edge: 'start' | 'end', otherForms = ''): Date {
  const [, day, clock, zone] = DAY_OR_TIME.exec(text.toUpperCase()) ?? [];
  if (!day) throw invalid(`${field} ${quote(text)} must be ${otherForms}${FORMS}`);
  if (clock && !zone) throw invalid(`${field} ${quote(text)} has no zone; add Z for UTC, or an offset such as +01:00`);
  const offset = zone?.replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours: string, minutes = '00') => `${hours}:${minutes}`);
  const time = new Date(`${day}T${clock ?? (edge === 'start' ? '00:00:00' : '23:59:59.999')}${offset ?? 'Z'}`);
  // `Date` would read 30 February as a day in March.
  if (Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day))
    throw invalid(`${field} ${quote(text)} is not in the calendar; write year-month-day`);
  return time;
}
