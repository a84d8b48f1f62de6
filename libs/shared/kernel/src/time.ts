import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, unavailable } from './errors.js';

export { sleep };

/** Fails UNAVAILABLE if `work` takes longer than `ms`. The work itself is not stopped. */
export function within<T>(ms: number, what: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(unavailable(`${what} took over ${ms / 1000} s; try again`)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Fails if whoever asked for the work has gone away. */
export function assertWanted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw unavailable('the call was abandoned');
}

const RETRY_PAUSE_MS = 500;

/** Repeats `attempt` while it fails UNAVAILABLE, for at most `ms`. */
export async function whileUnavailable<T>(
  ms: number,
  attempt: () => Promise<T>,
  onRetry?: (error: Error) => void,
): Promise<T> {
  const deadline = performance.now() + ms;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, 'UNAVAILABLE') || performance.now() >= deadline) throw error;
      onRetry?.(error);
      await sleep(RETRY_PAUSE_MS);
    }
  }
}

/** Runs a task again and again with a pause in between, so that runs never overlap. */
export class Repeater {
  private readonly stopping = new AbortController();
  private readonly done: Promise<void>;

  constructor(pauseMs: number, task: () => Promise<void>, onError: (error: unknown) => void) {
    this.done = this.loop(pauseMs, task, onError);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.done;
  }

  private async loop(pauseMs: number, task: () => Promise<void>, onError: (error: unknown) => void): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      await task().catch(onError);
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }
}
