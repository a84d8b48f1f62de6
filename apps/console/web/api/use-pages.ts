import { useEffect, useState } from 'preact/hooks';
import { useLifetime } from './use-load.js';

export interface Pages<T> {
  readonly items: readonly T[];
  readonly status: 'loading' | 'more' | 'complete' | 'failed';
  readonly error?: unknown;
  readonly showMore: () => void;
}

/** Takes items from a source a page at a time, for as long as the component lives. */
export function usePages<T>(size: number, open: (signal: AbortSignal) => AsyncIterator<T>): Pages<T> {
  const signal = useLifetime();
  const [{ source, taken }] = useState(() => ({ source: open(signal), taken: [] as T[] }));
  const [wanted, setWanted] = useState(size);
  const [state, setState] = useState<Omit<Pages<T>, 'showMore'>>({ items: [], status: 'loading' });

  useEffect(() => {
    const show = (status: Pages<T>['status'], error?: unknown): void => {
      if (!signal.aborted) setState({ items: taken.slice(0, wanted), status, error });
    };
    const fill = async (): Promise<void> => {
      // One more than is shown, to know whether there are more.
      while (taken.length <= wanted) {
        const next = await source.next();
        if (next.done) return show('complete');
        taken.push(next.value);
        show('loading');
      }
      show('more');
    };
    fill().catch((error: unknown) => show('failed', error));
  }, [wanted]);

  const showMore = (): void => {
    if (state.status !== 'more') return;
    setState({ ...state, status: 'loading' });
    setWanted(wanted + size);
  };
  return { ...state, showMore };
}
