import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { GetCallerResponse, GetSchemaResponse } from '#libs/infra/contract';
import { ApiError, Client } from '../api/client.js';

export interface Account {
  readonly client: Client;
  readonly caller: GetCallerResponse;
  readonly schema: GetSchemaResponse;
  /** Where a link without a tenant leads; empty if there is no tenant yet. */
  readonly firstTenant: string;
}

export interface Session extends Account {
  readonly tenant: string;
  readonly isAdmin: boolean;
}

export async function openAccount(client: Client, signal: AbortSignal): Promise<Account> {
  const caller = await client.call('keys/caller', {}, signal);
  if (!caller.scopes.some((scope) => scope === 'check' || scope === 'admin')) {
    const has = caller.scopes.join(', ');
    throw new ApiError(
      'PERMISSION_DENIED',
      `the console needs a key with the scope check or admin; this one has ${has}`,
    );
  }
  const schema = await client.call('schema', {}, signal);
  const firstTenant = caller.tenant || (await client.call('catalog/tenants', { limit: 1 }, signal)).tenants[0];
  return { client, caller, schema, firstTenant: firstTenant ?? '' };
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('a page is shown outside a session');
  return session;
}
