import { entry, invalid } from '#libs/shared/kernel';
import type { Assignment, Period } from '../roster.js';
import { type DateOrder, readDate, type Readings } from './dates.js';
import { TimeZone } from './time-zone.js';

export interface DateOptions {
  readonly now: Date;
  /** A day, as `YYYY-MM-DD`. With it, dates only say which rows count on that day, and are not recorded. */
  readonly asOf?: string;
  readonly timeZone?: string;
  /** `inclusive` makes `endDate` the last day with access. By the standard it is the first without. */
  readonly endDates?: 'exclusive' | 'inclusive';
  readonly dateOrder?: DateOrder;
}

export const ALWAYS: Period = { timing: 'current' };
const ENDED: Period = { timing: 'ended' };
const NOT_BEGUN: Period = { timing: 'future' };

/** Databases write such days for "since always" and "for ever". In some zones they fall outside RFC 3339's years. */
const [FIRST_DAY, LAST_DAY] = ['0001-01-01', '9999-12-31'];

const dayAfter = (day: string): string => new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10);

/** Turns the dates of one file's rows into periods. It learns from the file whether 03/09/2027 is in March. */
export class PeriodReader {
  private readonly zone: TimeZone;
  private readonly today: string;
  private readonly dates = new Map<string, Readings | null>();
  private readonly periods = new Map<string, Period>();
  /** The orders that some date in the file can only be read in, as 13/01/2027 can. */
  private readonly proven = new Set<DateOrder>();
  /** Rows whose period depends on the order. Until that is settled, they have the day-first one. */
  private readonly undecided: { row: Assignment; mdy: Period }[] = [];

  constructor(private readonly options: DateOptions) {
    this.zone = new TimeZone(options.timeZone);
    this.today = options.asOf ?? this.zone.dayAt(options.now);
  }

  /** Undefined unless it is a date. */
  readDate(text: string): Readings | undefined {
    const readings = entry(this.dates, text, () => readDate(text) ?? null);
    if (!readings) return undefined;
    const { dmy, mdy } = readings;
    const { dateOrder } = this.options;
    if (dateOrder) return readings[dateOrder] ? { dmy: readings[dateOrder], mdy: readings[dateOrder] } : undefined;
    if (!dmy || !mdy) this.proven.add(dmy ? 'dmy' : 'mdy');
    return { dmy: dmy ?? mdy, mdy: mdy ?? dmy };
  }

  /** Sets the row's period, which `settleDateOrder` may still correct. */
  assign(row: Assignment, begin: Readings | undefined, end: Readings | undefined, warn: (text: string) => void): void {
    row.period = this.periodOf(begin?.dmy, end?.dmy);
    const mdy = this.periodOf(begin?.mdy, end?.mdy);
    if (mdy !== row.period) this.undecided.push({ row, mdy });
    else if (mdy === ENDED && (end?.dmy ?? '') > this.today && (end?.mdy ?? '') > this.today) {
      warn(
        'endDate is not after beginDate, so the row grants nothing; if it is the last day, pass --end-dates inclusive',
      );
    }
  }

  /** Call it after the last row. Throws if access depends on an order that the file does not show. */
  settleDateOrder(file: string): void {
    for (const { row, mdy } of this.undecided) {
      if (this.proven.size === 1) {
        if (this.proven.has('mdy')) row.period = mdy;
      } else if (row.period.timing === 'current' && mdy.timing === 'current' && row.period.endsAt === mdy.endsAt) {
        // The row has begun in either order, so its start can be left out.
        row.period = { timing: 'current', endsAt: mdy.endsAt };
      } else {
        throw invalid(
          `${file}, line ${row.line}: a date could have its day or its month first; pass --date-order dmy or mdy`,
        );
      }
    }
  }

  /** The same days give the same object. */
  private periodOf(begin = FIRST_DAY, end = LAST_DAY): Period {
    return entry(this.periods, begin + end, () => {
      const until = this.options.endDates === 'inclusive' && end < LAST_DAY ? dayAfter(end) : end;
      if (until <= this.today) return ENDED;
      const timing = begin > this.today ? 'future' : 'current';
      if (this.options.asOf !== undefined) return timing === 'future' ? NOT_BEGUN : ALWAYS;
      const startsAt = begin > FIRST_DAY ? this.zone.startOf(begin).toISOString() : undefined;
      const endsAt = until < LAST_DAY ? this.zone.startOf(until).toISOString() : undefined;
      return startsAt && endsAt && endsAt <= startsAt ? ENDED : { timing, startsAt, endsAt };
    });
  }
}
