/** At these rates or more, the index takes its smallest share of the time. */
const BUSY = { checksPerSecond: 1000, eventsPerSecond: 200, missesPerSecond: 20 };
/** It then rests this many times as long as it has worked. */
const MAX_REST = 9;
/** The same, while every check has to ask SpiceDB. */
const REST_FOR_MISSES = 1.5;
const MAX_REST_MS = 10_000;
/** A long build has the fewest while every check needs SpiceDB, and the most while none does. */
const LOOKUPS_AT_ONCE = { refresh: 4, fewest: 2, most: 16 };
/** Rates are taken over at least this long. */
const WINDOW_MS = 1000;

/** How many checks a process has decided, and for how many of them it had to ask SpiceDB. */
export interface CheckCounts {
  readonly checks: number;
  readonly misses: number;
}

/** Whether the index is filling many entries, or keeping up with a few changes. */
export type Task = 'build' | 'refresh';

/**
 * Shares SpiceDB and the machine between callers and the index. Refreshing a few entries can wait, so it rests while
 * there are many checks. A long build would then never end: it goes on, with as many lookups as the checks leave room for.
 */
export class Pace {
  private events = 0;
  private last: CheckCounts & { time: number; events: number };
  private load = { checks: 0, events: 0, missed: 0 };

  constructor(
    private readonly countChecks: () => CheckCounts,
    private readonly clock: () => number = () => performance.now(),
  ) {
    this.last = { time: clock(), checks: 0, misses: 0, events: 0 };
  }

  /** Counts events that were recorded while the index was at work. */
  noteEvents(count: number): void {
    this.events += count;
  }

  get checksAreMissing(): boolean {
    return this.measure().missed > 0;
  }

  restAfter(workedMs: number, task: Task): number {
    const { checks, events, missed } = this.measure();
    // Squared, because checks that are slow are waiting for the index.
    const load = Math.min(1, (task === 'build' ? 0 : checks ** 2) + events);
    // While nearly all checks miss, they need most of SpiceDB to keep their speed. That eases quickly.
    return Math.min(MAX_REST_MS, workedMs * Math.max(MAX_REST * load, REST_FOR_MISSES * missed ** 4));
  }

  lookupsAtOnce(task: Task): number {
    const { refresh, fewest, most } = LOOKUPS_AT_ONCE;
    const room = Math.round(fewest + (most - fewest) * (1 - this.measure().missed) ** 1.5);
    return task === 'build' ? room : Math.min(room, refresh);
  }

  private measure(): Pace['load'] {
    const now = { time: this.clock(), ...this.countChecks(), events: this.events };
    const since = (key: keyof typeof now): number => now[key] - this.last[key];
    if (since('time') < WINDOW_MS) return this.load;
    const seconds = since('time') / 1000;
    this.load = {
      checks: since('checks') / seconds / BUSY.checksPerSecond,
      events: since('events') / seconds / BUSY.eventsPerSecond,
      missed: since('misses') / Math.max(since('checks'), BUSY.missesPerSecond * seconds),
    };
    this.last = now;
    return this.load;
  }
}
