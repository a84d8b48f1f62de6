import { setImmediate as nextTurn } from 'node:timers/promises';

/** Shares the reads of one value among callers who each say how old a read they accept. */
export class Poll<T> {
  private latest?: { startedAt: number; value: T };
  private running?: { startedAt: number; value: Promise<T> };
  private queued?: Promise<T>;

  constructor(private readonly read: () => Promise<T>) {}

  /** The value from a read that began no earlier than `notBefore`, by `performance.now()`. */
  get(notBefore: number): T | Promise<T> {
    if (this.latest && this.latest.startedAt >= notBefore) return this.latest.value;
    if (this.running && this.running.startedAt >= notBefore) return this.running.value;
    return (this.queued ??= this.readNext());
  }

  private async readNext(): Promise<T> {
    await this.running?.value.catch(() => undefined);
    // Requests that have already arrived get to join this read.
    await nextTurn();
    this.queued = undefined;
    const running = (this.running = { startedAt: performance.now(), value: this.read() });
    try {
      const value = await running.value;
      this.latest = { startedAt: running.startedAt, value };
      return value;
    } finally {
      this.running = undefined;
    }
  }
}
