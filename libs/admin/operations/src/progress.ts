import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Progress } from '#libs/infra/contract';
import { sleep } from '#libs/shared/kernel';

const REPORT_MS = 250;

/** Long work that says how far it has got, and stops when its caller goes away. */
export class Task {
  progress: Progress;

  constructor(
    readonly tenant: string,
    readonly signal?: AbortSignal,
  ) {
    this.progress = { tenant, phase: 'starting', done: 0, total: 0 };
  }

  report(phase: string, done = 0, total = 0): void {
    this.progress = { tenant: this.tenant, phase, done, total };
  }

  /** Call it between pages. PGlite answers without a turn of the event loop, so a loop of queries would starve requests. */
  async pause(): Promise<void> {
    await nextTurn();
    this.signal?.throwIfAborted();
  }

  /** Yields the progress until the work ends, and returns its result. It never leaves the work running. */
  async *during<T>(work: Promise<T>): AsyncGenerator<{ progress: Progress }, T> {
    const ending = new AbortController();
    const ended = Promise.allSettled([work]).then(() => ending.abort());
    try {
      for (;;) {
        await sleep(REPORT_MS, undefined, { signal: ending.signal }).catch(() => undefined);
        if (ending.signal.aborted) return await work;
        yield { progress: this.progress };
      }
    } finally {
      await ended;
    }
  }
}
