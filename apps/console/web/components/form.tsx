import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

interface FormProps {
  readonly class: string;
  readonly onSubmit: () => void;
  readonly children: ComponentChildren;
}

export function Form({ onSubmit, ...rest }: FormProps): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return <form {...rest} onSubmit={submit} />;
}

/** What a form's fields hold. They start over when `saved` changes, as when someone goes back. */
export function useDraft<T extends object>(saved: T): [T, (changes: Partial<T>) => void] {
  const [draft, setDraft] = useState(saved);
  useLayoutEffect(() => setDraft(saved), [JSON.stringify(saved)]);
  return [draft, (changes) => setDraft((current) => ({ ...current, ...changes }))];
}
