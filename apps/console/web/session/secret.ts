import { useEffect, useState } from 'preact/hooks';

/*
 * The key lives in sessionStorage, so it ends with the tab. Open tabs tell each other of it, so that a link opened in
 * a new tab needs no second sign-in, and signing out of one signs out of all.
 */
const ITEM = 'hallpass.key';
const tabs = new BroadcastChannel(ITEM);
const listeners = new Set<() => void>();

type TabMessage = { type: 'ask' } | { type: 'offer'; secret: string } | { type: 'sign-out' };

const tell = (message: TabMessage): void => tabs.postMessage(message);
const read = (): string => sessionStorage.getItem(ITEM) ?? '';

export function keepSecret(secret: string): void {
  if (secret) sessionStorage.setItem(ITEM, secret);
  else sessionStorage.removeItem(ITEM);
  for (const listener of listeners) listener();
}

export function signOut(): void {
  keepSecret('');
  tell({ type: 'sign-out' });
}

tabs.onmessage = ({ data }: MessageEvent<TabMessage>) => {
  if (data.type === 'sign-out') keepSecret('');
  else if (data.type === 'offer' && !read()) keepSecret(data.secret);
  else if (data.type === 'ask' && read()) tell({ type: 'offer', secret: read() });
};

/** A sign-in link has `key` in its fragment, which browsers send to no server. It leaves the address at once. */
export function watchForSignInLinks(): void {
  const take = (): void => {
    const [, page, query] = /^([^?]*)\?(.*)$/.exec(location.hash) ?? [];
    const parameters = new URLSearchParams(query);
    const secret = parameters.get('key');
    if (secret === null) return;
    parameters.delete('key');
    history.replaceState(null, '', `${page}?${parameters}`);
    keepSecret(secret);
  };
  addEventListener('hashchange', take);
  take();
  if (!read()) tell({ type: 'ask' });
}

export function useSecret(): string {
  const [secret, setSecret] = useState(read);
  useEffect(() => {
    const listener = (): void => setSecret(read());
    listeners.add(listener);
    listener();
    return () => listeners.delete(listener);
  }, []);
  return secret;
}
