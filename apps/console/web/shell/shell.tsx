import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useLoad } from '../api/use-load.js';
import { Notice } from '../components/states.js';
import { AccessPage } from '../pages/access/access-page.js';
import { AskPage } from '../pages/ask/ask-page.js';
import { BrowsePage } from '../pages/browse/browse-page.js';
import { HealthPage } from '../pages/health/health-page.js';
import { HistoryPage } from '../pages/history/history-page.js';
import { ObjectPage } from '../pages/object/object-page.js';
import { SchemaPage } from '../pages/schema/schema-page.js';
import { type Account, SessionContext, useSession } from '../session/session.js';
import { capitalized } from '../words.js';
import { Header } from './header.js';
import { linkTo, type Page, type Route, useRoute } from './route.js';

const VIEWS: Record<Page, (route: Route) => JSX.Element> = {
  browse: BrowsePage,
  object: ObjectPage,
  schema: SchemaPage,
  ask: AskPage,
  access: AccessPage,
  history: HistoryPage,
  health: HealthPage,
};

export function Shell({ account }: { account: Account }): JSX.Element {
  const route = useRoute();
  const { page, parameters } = route;
  const { caller, firstTenant } = account;
  const tenant = parameters.tenant || firstTenant;
  const main = useRef<HTMLElement>(null);
  const focusField = (): void => (main.current?.querySelector('input') ?? main.current)?.focus();

  // The address always names the tenant, so that it means the same to whoever it is sent to.
  useLayoutEffect(() => history.replaceState(null, '', linkTo(page, { ...parameters, tenant })), [route]);
  const title = page === 'object' ? parameters.about : capitalized(page);
  useLayoutEffect(() => {
    document.title = `${title} · Hallpass`;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [title]);
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== '/' || event.ctrlKey || event.metaKey || (event.target as Element).closest('input, dialog'))
        return;
      event.preventDefault();
      focusField();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  const View = VIEWS[page];
  return (
    <SessionContext.Provider value={{ ...account, tenant }}>
      <button class="skip" onClick={focusField}>
        Skip to the page
      </button>
      <Header page={page} />
      <main class="page" tabIndex={-1} ref={main}>
        {caller.tenant && caller.tenant !== tenant ? (
          <OutOfReach page={page} />
        ) : (
          <>
            <UnknownTenant />
            <View {...route} />
          </>
        )}
      </main>
    </SessionContext.Provider>
  );
}

function OutOfReach({ page }: { page: Page }): JSX.Element {
  const { caller, tenant } = useSession();
  return (
    <>
      <h1>This link is about another tenant</h1>
      <Notice title={`Your key reaches only “${caller.tenant}”`}>
        To follow the link, sign out and enter a key for “{tenant}”. Or{' '}
        <a href={linkTo(page, { tenant: caller.tenant })}>go on in {caller.tenant}</a>.
      </Notice>
    </>
  );
}

/** Everything is denied in a tenant that does not exist, so a misspelled one would look like an answer. */
function UnknownTenant(): JSX.Element | null {
  const { client, caller, tenant } = useSession();
  const { value: missing } = useLoad([tenant], async (signal) => {
    if (caller.tenant) return false;
    return (await client.call('catalog/tenants', { prefix: tenant, limit: 1 }, signal)).tenants[0] !== tenant;
  });
  if (!missing) return null;
  return tenant ? (
    <Notice title={`There is no tenant “${tenant}”`}>Everything in it is denied. Choose another at the top.</Notice>
  ) : (
    <Notice title="There are no tenants yet">
      Create one with <code>hallpass apply</code>, or start the server with <code>--demo</code>. Then reload this page.
    </Notice>
  );
}
