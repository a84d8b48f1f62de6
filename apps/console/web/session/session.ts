import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { CatalogType, GetCallerResponse, GetSchemaResponse } from '#libs/infra/contract';
import { ApiError, Client } from '../api/client.js';

/** What the key's scopes allow besides asking about the present. The server decides; this is what gets offered. */
export interface Abilities {
  /** Read events, the past and the status. */
  readonly audit: boolean;
  readonly verify: boolean;
  /** Send commands in a user's name. */
  readonly actAsUser: boolean;
  /** Send commands without an actor. */
  readonly actAsSystem: boolean;
  /** Either of those two. */
  readonly change: boolean;
}

export interface Account {
  readonly client: Client;
  readonly caller: GetCallerResponse;
  readonly schema: GetSchemaResponse;
  readonly types: readonly CatalogType[];
  readonly may: Abilities;
  /** Where a link without a tenant leads; empty if there is no tenant yet. */
  readonly firstTenant: string;
}

export interface Session extends Account {
  readonly tenant: string;
}

export async function openAccount(client: Client, signal: AbortSignal): Promise<Account> {
  const caller = await client.call('keys/caller', {}, signal);
  const has = (...scopes: string[]): boolean => caller.scopes.some((it) => it === 'admin' || scopes.includes(it));
  if (!has('check', 'audit')) {
    const held = caller.scopes.join(', ');
    throw new ApiError(
      'PERMISSION_DENIED',
      `the console needs a key with the scope check, audit or admin; this one has ${held}`,
    );
  }
  const may = {
    audit: has('audit'),
    verify: has('admin'),
    actAsUser: has('command'),
    actAsSystem: has('sync'),
    change: has('command', 'sync'),
  };
  const schema = await client.call('schema', {}, signal);
  const { types } = await client.call('catalog/types', {}, signal);
  const firstTenant = caller.tenant || (await client.call('catalog/tenants', { limit: 1 }, signal)).tenants[0];
  return { client, caller, schema, types, may, firstTenant: firstTenant ?? '' };
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('a page is shown outside a session');
  return session;
}
