import type { ExplainResponse, FindTenantsResponse, GetCallerResponse } from '#libs/infra/contract';
import { isTenantId, quote, suggest } from '#libs/shared/kernel';
import { Api } from './api.js';
import { printable } from './output.js';

const TENANTS_COMPARED = 1000;

/** Explain is asked because a check service answers it too, and to a key with no more than the scope `check`. */
async function isAbsent(api: Api, tenant: string): Promise<boolean> {
  const question = { tenant, subject: 'guest:*', permission: 'administer', resource: `tenant:${tenant}` };
  const { gates } = await api.call<ExplainResponse>('/v1/explain', question);
  return gates.some(({ kind }) => kind === 'unknown_tenant');
}

/** Empty for a key that is bound to a tenant, which may not list the others. */
async function nearest(api: Api, tenant: string): Promise<string> {
  const listing = api.call<FindTenantsResponse>('/v1/catalog/tenants', { limit: TENANTS_COMPARED });
  const { tenants = [] } = await listing.catch(() => ({ tenants: undefined }));
  return tenants.length > 0 ? `; ${suggest(tenant, tenants)}` : '';
}

/**
 * A misspelt tenant gives denials and empty lists, which look like answers. Call it after one of those. It never fails
 * and writes only to standard error, so the command's result stands. Without a name, the key's own tenant is meant.
 */
export async function warnIfTenantIsAbsent(named: string | undefined, words = 'does not exist'): Promise<void> {
  try {
    const api = new Api();
    const tenant = named || (await api.call<GetCallerResponse>('/v1/keys/caller', {})).tenant;
    if (isTenantId(tenant) && (await isAbsent(api, tenant)))
      console.error(printable(`warning: tenant ${quote(tenant)} ${words}${await nearest(api, tenant)}`));
  } catch {
    // Whatever is wrong with the server or the key, it did not keep the command from its answer.
  }
}
