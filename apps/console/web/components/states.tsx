import type { ComponentChildren, JSX } from 'preact';
import { ApiError } from '../api/client.js';
import type { Load } from '../api/use-load.js';
import type { Pages } from '../api/use-pages.js';
import { reload } from '../shell/route.js';
import { count, sentence } from '../words.js';
import { Icon, type IconName } from './icon.js';

interface Titled {
  readonly title: string;
  readonly children: ComponentChildren;
}

export function Loading({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <p class="loading" role="status">
      <span class="spinner" /> {children}…
    </p>
  );
}

export function Empty({ title, icon = 'search', children }: Titled & { icon?: IconName }): JSX.Element {
  return (
    <div class="empty">
      <Icon name={icon} />
      <p class="title">{title}</p>
      <div class="muted">{children}</div>
    </div>
  );
}

export function Notice({ title, children }: Titled): JSX.Element {
  return (
    <div class="notice" role="status">
      <Icon name="warning" />
      <p>
        <strong>{title}</strong> {children}
      </p>
    </div>
  );
}

export function NeedsAudit({ children }: { children: string }): JSX.Element {
  return (
    <Empty icon="locked" title="This needs an audit key">
      {children} Your key sees only the present. To see more, sign out and enter a key with the scope <code>audit</code>
      .
    </Empty>
  );
}

/** By the error's code: what happened, and what to do besides what the server's message says. */
const FAILURES: Record<string, [title: string, advice?: string]> = {
  INVALID_ARGUMENT: ['That cannot be asked'],
  PERMISSION_DENIED: ['Your key may not ask that', 'Sign out to enter another key.'],
  UNAVAILABLE: ['Hallpass cannot answer right now', 'Try again shortly; Health shows what is behind.'],
  UNREACHABLE: ['Hallpass cannot be reached', 'Check that the server is running, then try again.'],
  RESOURCE_EXHAUSTED: ['That is too much for the server'],
};

export function Failure({ error, retry = reload }: { error: unknown; retry?: () => void }): JSX.Element {
  const code = error instanceof ApiError ? error.code : '';
  const [title, advice] = FAILURES[code] ?? ['There is no answer'];
  return (
    <div class="notice failure" role="alert">
      <Icon name="warning" />
      <p>
        <strong>{title}</strong> {sentence(error instanceof Error ? error.message : String(error))} {advice}
      </p>
      {code !== 'INVALID_ARGUMENT' && code !== 'PERMISSION_DENIED' && <button onClick={retry}>Try again</button>}
    </div>
  );
}

interface LoadedProps<T> {
  readonly load: Load<T>;
  readonly doing: string;
  readonly children: (value: T) => JSX.Element;
}

export function Loaded<T>({ load: { value, error, retry }, doing, children }: LoadedProps<T>): JSX.Element {
  if (error) return <Failure error={error} retry={retry} />;
  return value === undefined ? <Loading>{doing}</Loading> : children(value);
}

interface ListEndProps {
  readonly pages: Pages<unknown>;
  readonly noun: string;
  readonly plural?: string;
  /** Says what is not shown yet. */
  readonly rest: string;
  readonly retry?: () => void;
}

/** Ends a paged list by saying whether it is whole. */
export function ListEnd({ pages, noun, plural, rest, retry }: ListEndProps): JSX.Element {
  const { items, status, error, showMore } = pages;
  if (status === 'failed') return <Failure error={error} retry={retry} />;
  if (status === 'loading' && items.length === 0) return <Loading>Loading</Loading>;
  const shown = count(items.length, noun, plural);
  return (
    <div class="list-end">
      <p role="status">
        {status === 'loading' && <span class="spinner" />}
        {{ complete: `${shown} in all.`, more: `Showing ${shown}. ${rest}`, loading: `${shown} so far…` }[status]}
      </p>
      {status !== 'complete' && (
        <button onClick={showMore} aria-disabled={status === 'loading'}>
          Show more
        </button>
      )}
    </div>
  );
}
