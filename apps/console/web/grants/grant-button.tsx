import type { JSX } from 'preact';
import { Icon } from '../components/icon.js';
import { useSession } from '../session/session.js';
import { useChanges } from './changes.js';

export function GrantButton({
  children,
  ...ends
}: {
  subject?: string;
  resource?: string;
  children: string;
}): JSX.Element | null {
  const { propose } = useChanges();
  if (!useSession().may.change) return null;
  return (
    <button onClick={() => propose({ action: 'grant', ...ends })}>
      <Icon name="plus" /> {children}
    </button>
  );
}
