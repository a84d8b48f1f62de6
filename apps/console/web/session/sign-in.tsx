import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Form } from '../components/form.js';
import { Icon } from '../components/icon.js';
import { Brand } from '../shell/brand.js';
import { keepSecret } from './secret.js';

export function SignIn({ problem }: { problem: string }): JSX.Element {
  const [typed, setTyped] = useState('');
  return (
    <main class="entrance">
      <Brand />
      <Form class="card sign-in" onSubmit={() => keepSecret(typed.trim())}>
        <h1>Sign in to the console</h1>
        <p class="muted">Find people and resources, and see who may do what, why, and since when.</p>
        <div class="field">
          <label for="key">API key</label>
          <input
            id="key"
            type="password"
            autocomplete="off"
            required
            ref={focusOnce}
            aria-invalid={problem !== ''}
            aria-describedby="key-problem"
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </div>
        <p id="key-problem" class="bad" role="alert">
          {problem && <Icon name="warning" />} {problem}
        </p>
        <button class="primary">Sign in</button>
      </Form>
      <div class="muted small sign-in-help">
        <p>The key is forgotten when you close the console's tabs.</p>
        <p>An admin can make one for you:</p>
        <code>hallpass keys create --scopes audit -t &lt;tenant&gt;</code>
      </div>
    </main>
  );
}

function focusOnce(input: HTMLInputElement | null): void {
  input?.focus();
}
