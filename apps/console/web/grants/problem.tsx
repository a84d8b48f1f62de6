import type { JSX } from 'preact';
import { Icon } from '../components/icon.js';
import { sentence } from '../words.js';

/** Why a step of the dialog failed. The dialog's own button is the way to try again. */
export function Problem({ title, error }: { title: string; error: unknown }): JSX.Element | null {
  if (!(error instanceof Error)) return null;
  return (
    <div class="notice failure" role="alert">
      <Icon name="warning" />
      <p>
        <strong>{title}</strong> {sentence(error.message.replace(/^commands\[0\] \(\w+\): /, ''))}
      </p>
    </div>
  );
}
