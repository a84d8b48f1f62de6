import type { JSX } from 'preact';
import { Combobox } from '../components/combobox.js';
import { Form, useDraft } from '../components/form.js';
import { signOut } from '../session/secret.js';
import { useSession } from '../session/session.js';
import { capitalized } from '../words.js';
import { Brand } from './brand.js';
import { go, linkTo, type Page } from './route.js';

const TABS: Page[] = ['browse', 'ask', 'access', 'history', 'schema', 'health'];
const NEEDING_AUDIT: Page[] = ['history', 'health'];

export function Header({ page: shown }: { page: Page }): JSX.Element {
  const { caller, tenant, may } = useSession();
  const page = shown === 'object' ? 'browse' : shown;
  return (
    <header class="top">
      <div class="top-row">
        <Brand />
        <nav aria-label="Pages">
          {TABS.filter((name) => may.audit || !NEEDING_AUDIT.includes(name)).map((name) => (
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
            {may.verify ? 'admin' : caller.scopes.join(' + ')} key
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
