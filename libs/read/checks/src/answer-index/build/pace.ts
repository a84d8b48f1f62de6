/** At these rates or more, the index takes its smallest share of the time. */
const BUSY = { checksPerSecond: 1000, eventsPerSecond: 200 };
/** It then rests this many times as long as it has worked. */
const MAX_REST = 9;
const MAX_REST_MS = 10_000;

/** How long the index's upkeep rests, so that callers have SpiceDB and the machine first. */
export class Pace {
  private events = 0;
  private last = { time: performance.now(), checks: 0, events: 0 };
  private load = 0;

  constructor(private readonly checksSoFar: () => number) {}

  /** Counts events that were recorded while the index was at work. */
  noteEvents(count: number): void {
    this.events += count;
  }

  restAfter(workedMs: number): number {
    const now = { time: performance.now(), checks: this.checksSoFar(), events: this.events };
    const seconds = (now.time - this.last.time) / 1000;
    if (seconds > 0.1) {
      const checks = (now.checks - this.last.checks) / seconds / BUSY.checksPerSecond;
      const events = (now.events - this.last.events) / seconds / BUSY.eventsPerSecond;
      // Squared, because checks that are slow are waiting for the index to be built.
      this.load = Math.min(1, checks ** 2 + events);
      this.last = now;
    }
    return Math.min(MAX_REST_MS, workedMs * MAX_REST * this.load);
  }
}
