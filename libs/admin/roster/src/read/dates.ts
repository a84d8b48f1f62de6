export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** A date as `YYYY-MM-DD`, under each order in which it is one. */
export type Readings = Readonly<Record<DateOrder, string | undefined>>;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TIME = /(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt)?(?:[+-]\d\d(?::?\d\d)?)?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/;
const LONGEST_DATE = 64;

/** What a spreadsheet saves for a date in a cell that is formatted as a number. */
export const DAY_NUMBER = /^[3-7]\d{4}$/;

function day(year: string, month: string, date: string): string | undefined {
  const named = month.length >= 3 ? MONTHS.findIndex((name) => name.startsWith(month)) + 1 : 0;
  if (!/^(\d\d){1,2}$/.test(year) || !/^\d\d?$/.test(date)) return undefined;
  const text = `${year.padStart(4, '20')}-${String(named || month).padStart(2, '0')}-${date.padStart(2, '0')}`;
  const time = Date.parse(`${text}T00:00Z`);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text) ? text : undefined;
}

/** A time of day is dropped: the date is the one written. */
export function readDate(text: string): Readings | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  if (DAY_NUMBER.test(text)) return readDate(new Date(Date.UTC(1899, 11, 30 + Number(text))).toISOString());
  const bare = text.replace(TIME, '').toLowerCase().replace(WEEKDAY, '');
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(bare)?.slice(1) ?? bare.split(/[\s,./年月日-]+/)).filter(Boolean);
  if (parts.length !== 3) return undefined;
  const [a = '', b = '', c = ''] = parts.map((part) => part.replace(/(?<=\d)(st|nd|rd|th)$/, ''));
  const only = (date: string | undefined): Readings | undefined => (date ? { dmy: date, mdy: date } : undefined);
  if (/^\d{4}$/.test(a)) return only(day(a, b, c));
  if (/^[a-z]/.test(a)) return only(day(c, a, b));
  if (/^[a-z]/.test(b)) return only(day(c, b, a));
  // 27-03-09 may begin with its year as well.
  if (c.length === 2 && bare.includes('-')) return undefined;
  if (bare.includes('.')) return only(day(c, b, a));
  const readings = { dmy: day(c, b, a), mdy: day(c, a, b) };
  return (readings.dmy ?? readings.mdy) ? readings : undefined;
}
