import { useEffect, useState } from 'preact/hooks';

export interface Load<T> {
  readonly value?: T;
  readonly error?: unknown;
  readonly retry: () => void;
}

/** Loads a value whenever `inputs` change. What was loaded for other inputs is never given out, even for a moment. */
export function useLoad<T>(inputs: readonly unknown[], load: (signal: AbortSignal) => Promise<T>): Load<T> {
  const [attempt, setAttempt] = useState(0);
  const [outcome, setOutcome] = useState<{ key: string; value?: T; error?: unknown }>();
  const key = JSON.stringify([attempt, ...inputs]);

  useEffect(() => {
    const { signal, abort } = abortable();
    load(signal).then(
      (value) => signal.aborted || setOutcome({ key, value }),
      (error: unknown) => signal.aborted || setOutcome({ key, error }),
    );
    return () => {
      abort();
      setOutcome(undefined);
    };
  }, [key]);

  return { ...(outcome?.key === key ? outcome : {}), retry: () => setAttempt(attempt + 1) };
}

function abortable(): { signal: AbortSignal; abort: () => void } {
  const controller = new AbortController();
  return { signal: controller.signal, abort: () => controller.abort() };
}

/** A signal that is aborted when the component goes away. */
export function useLifetime(): AbortSignal {
  const [{ signal, abort }] = useState(abortable);
  useEffect(() => abort, []);
  return signal;
}
