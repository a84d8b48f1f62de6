import { Temporal } from 'temporal-polyfill';
import { invalid, quote } from '#libs/shared/kernel';

/** Turns days, written as `YYYY-MM-DD`, into instants and back. Without a name it is this machine's zone. */
export class TimeZone {
  constructor(private readonly name?: string) {
    try {
      this.dayAt(new Date(0));
    } catch {
      throw invalid(`--time-zone ${quote(name ?? '')} is unknown; give an IANA name, such as Europe/Zurich`);
    }
  }

  dayAt(instant: Date): string {
    // Date is used for the machine's zone, which need not have a name: TZ may hold a rule or a path.
    if (this.name === undefined) {
      return new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
    }
    const zoned = Temporal.Instant.fromEpochMilliseconds(instant.getTime()).toZonedDateTimeISO(this.name);
    return zoned.toPlainDate().toString();
  }

  /** The day's first instant. That is 01:00 where the clocks skip midnight, and the earlier midnight where they repeat it. */
  startOf(day: string): Date {
    if (this.name === undefined) return new Date(`${day}T00:00`);
    return new Date(Temporal.PlainDate.from(day).toZonedDateTime(this.name).epochMilliseconds);
  }
}
