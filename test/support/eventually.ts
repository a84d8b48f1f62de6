import { setTimeout as sleep } from 'node:timers/promises';

/** Retries an assertion until it passes, and fails with its last error if it never does. */
export async function eventually<T>(assertion: () => Promise<T> | T, ms = 30_000): Promise<T> {
  const deadline = Date.now() + ms;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}
