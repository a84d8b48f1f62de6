import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Grant } from '#libs/infra/contract';

/** What someone has asked to change, and has yet to confirm. */
export type Proposal =
  | { readonly action: 'grant'; readonly subject?: string; readonly resource?: string }
  | { readonly action: 'end' | 'suspend' | 'resume'; readonly grant: Grant };

interface Changes {
  readonly propose: (proposal: Proposal) => void;
}

export const ChangesContext = createContext<Changes>({ propose: () => undefined });

export const useChanges = (): Changes => useContext(ChangesContext);
