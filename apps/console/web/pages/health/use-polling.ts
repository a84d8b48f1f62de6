import { useEffect, useState } from 'preact/hooks';
import type { Load } from '../../api/use-load.js';

export const POLL_SECONDS = 5;

/** Loads again and again while `live` and in view. A failure replaces the value: old good news would mislead. */
export function usePolling<T>(live: boolean, load: (signal: AbortSignal) => Promise<T>): Load<T> {
  const [outcome, setOutcome] = useState<{ value?: T; error?: unknown }>({});
  const [attempt, setAttempt] = useState({});

  useEffect(() => {
    const controller = new AbortController();
    let timer: number | undefined;
    const settle = (next: typeof outcome): void => {
      if (controller.signal.aborted) return;
      setOutcome(next);
      if (live) timer = setTimeout(poll, POLL_SECONDS * 1000);
    };
    const poll = (): void => {
      if (document.hidden) return document.addEventListener('visibilitychange', poll, { once: true, ...stopping });
      load(controller.signal).then(
        (value) => settle({ value }),
        (error: unknown) => settle({ error }),
      );
    };
    const stopping = { signal: controller.signal };
    poll();
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [live, attempt]);

  return { ...outcome, retry: () => setAttempt({}) };
}
