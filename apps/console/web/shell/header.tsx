import type { JSX } from 'preact';
import { Combobox } from '../components/combobox.js';
import { Form, useDraft } from '../components/form.js';
import { signOut } from '../session/secret.js';
import { useSession } from '../session/session.js';
import { capitalized } from '../words.js';
import { Brand } from './brand.js';
import { go, linkTo, type Page, PAGES } from './route.js';

export function Header({ page }: { page: Page }): JSX.Element {
  const { caller, tenant, isAdmin } = useSession();
  return (
    <header class="top">
      <div class="top-row">
        <Brand />
        <nav aria-label="Pages">
          {PAGES.map((name) => (
            <a key={name} href={linkTo(name, { tenant })} aria-current={name === page ? 'page' : undefined}>
              {capitalized(name)}
            </a>
          ))}
        </nav>
        {caller.tenant ? (
          <p class="tenant">
            <span class="muted">Tenant</span> <strong>{caller.tenant}</strong>
          </p>
        ) : (
          <TenantPicker page={page} />
        )}
        <div class="account">
          <span class="badge" title={`Key ${caller.keyId}, with the scopes ${caller.scopes.join(', ')}`}>
            {isAdmin ? 'admin' : 'check'} key
          </span>
          <button class="quiet" onClick={signOut}>
            Sign out
          </button>
        </div>
      </div>
    </header>
  );
}

function TenantPicker({ page }: { page: Page }): JSX.Element {
  const { client, tenant } = useSession();
  const [draft, edit] = useDraft({ tenant });
  const choose = (chosen: string): void => go(linkTo(page, { tenant: chosen.trim() }));
  return (
    <Form class="tenant" onSubmit={() => choose(draft.tenant)}>
      <Combobox
        label="Tenant"
        value={draft.tenant}
        onChange={(typed) => edit({ tenant: typed })}
        onPick={choose}
        onLeave={() => edit({ tenant })}
        suggest={async (typed, signal) => {
          const prefix = typed === tenant ? '' : typed;
          const { tenants, truncated } = await client.call('catalog/tenants', { prefix }, signal);
          return { options: tenants.map((value) => ({ value })), truncated };
        }}
      />
    </Form>
  );
}
