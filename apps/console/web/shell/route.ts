import { useLayoutEffect, useState } from 'preact/hooks';

export const PAGES = ['browse', 'object', 'ask', 'access', 'history', 'schema', 'health'] as const;
export type Page = (typeof PAGES)[number];

const NAMES = ['tenant', 'subject', 'permission', 'resource', 'about', 'at', 'log', 'type', 'text', 'version'] as const;
export type Parameters = Record<(typeof NAMES)[number], string>;

/** All that a page shows follows from its route. It is in the fragment, so that no server logs who was asked about. */
export interface Route {
  readonly page: Page;
  readonly parameters: Parameters;
  /** Differs each time, so that asking the same question again gets a new answer. */
  readonly visit: number;
}

let visits = 0;

function readRoute(): Route {
  const [, name, query] = /^#\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const given = new URLSearchParams(query);
  const parameters = Object.fromEntries(NAMES.map((key) => [key, given.get(key) ?? ''])) as Parameters;
  return { page: PAGES.find((page) => page === name) ?? 'browse', parameters, visit: ++visits };
}

export function linkTo(page: Page, parameters: Partial<Parameters>): string {
  const query = new URLSearchParams(NAMES.flatMap((name) => (parameters[name] ? [[name, parameters[name]]] : [])));
  return `#/${page}?${query.toString().replaceAll('%3A', ':')}`.replace(/\?$/, '');
}

export function go(link: string): void {
  if (link !== location.hash) history.pushState(null, '', link);
  reload();
}

/** Like `go`, but the way back skips the present address, as it should for each letter of a search. */
export function replace(link: string): void {
  history.replaceState(null, '', link);
  reload();
}

/** Loads the page's answers again. */
export function reload(): void {
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(readRoute);
  useLayoutEffect(() => {
    const follow = (): void => setRoute(readRoute());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
