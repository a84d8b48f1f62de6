import type { JSX } from 'preact';
import type { CheckResponse } from '#libs/infra/contract';
import { Icon } from './icon.js';

export function Verdict({ allowed, warnings }: CheckResponse): JSX.Element {
  return (
    <div class={`verdict ${allowed ? 'good' : 'bad'}`}>
      <span class="seal">
        <Icon name={allowed ? 'yes' : 'no'} />
      </span>
      <strong>{allowed ? 'Allowed' : 'Denied'}</strong>
      {warnings.map((warning) => (
        <span key={warning} class="badge warn">
          Warning: {warning}
        </span>
      ))}
    </div>
  );
}
