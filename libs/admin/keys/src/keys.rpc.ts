import { Injectable } from '@nestjs/common';
import type {
  ApiKey,
  CreateKeyRequest,
  CreateKeyResponse,
  GetCallerRequest,
  GetCallerResponse,
  ListKeysRequest,
  ListKeysResponse,
  RevokeKeyRequest,
  RevokeKeyResponse,
} from '#libs/infra/contract';
import { invalid, notFound, parseId, parseTenant, quote, suggest } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { type Call, Rpc, type Scope, SCOPES } from '#libs/infra/transport';
import { KeyStore, type StoredKey } from './key-store.js';

function toMessage({ id, name, scopes, tenant, created_at, revoked_at }: StoredKey): ApiKey {
  return {
    id,
    name,
    scopes,
    tenant: tenant ?? '',
    createTime: created_at.toISOString(),
    revokeTime: revoked_at?.toISOString() ?? '',
  };
}

function parseScopes(scopes: string[]): Scope[] {
  if (scopes.length === 0) throw invalid(`scopes is empty; ${suggest('', SCOPES)}`);
  const unknown = scopes.find((scope) => !(SCOPES as readonly string[]).includes(scope));
  if (unknown !== undefined)
    throw invalid(`scopes has the unknown scope ${quote(unknown)}; ${suggest(unknown, SCOPES)}`);
  return SCOPES.filter((scope) => scopes.includes(scope));
}

const binding = (tenant: string): string | undefined => (tenant ? parseTenant(tenant) : undefined);

@Injectable()
export class KeysRpc {
  constructor(
    private readonly keys: KeyStore,
    private readonly log: Log,
  ) {}

  @Rpc('KeyService.CreateKey', { path: '/v1/keys/create', scopes: ['admin'] })
  async create({ tenant, name, scopes }: CreateKeyRequest, { caller }: Call): Promise<CreateKeyResponse> {
    const { key, secret } = await this.keys.create(name && parseId('name', name), parseScopes(scopes), binding(tenant));
    this.log.info('key created', { id: key.id, scopes: key.scopes, tenant: key.tenant, by: caller.keyId });
    return { key: toMessage(key), secret };
  }

  @Rpc('KeyService.ListKeys', { path: '/v1/keys/list', scopes: ['admin'] })
  async list({ tenant }: ListKeysRequest): Promise<ListKeysResponse> {
    return { keys: (await this.keys.list(binding(tenant))).map(toMessage) };
  }

  @Rpc('KeyService.RevokeKey', { path: '/v1/keys/revoke', scopes: ['admin'] })
  async revoke({ tenant, id }: RevokeKeyRequest, { caller }: Call): Promise<RevokeKeyResponse> {
    const key = await this.keys.revoke(parseId('id', id), binding(tenant));
    // The value is not repeated: it may be a secret, pasted in place of an id.
    if (!key) throw notFound('id names no key; `hallpass keys list` shows the ids');
    this.log.info('key revoked', { id: key.id, by: caller.keyId });
    return { key: toMessage(key) };
  }

  @Rpc('KeyService.GetCaller', { path: '/v1/keys/caller', scopes: SCOPES })
  caller(_: GetCallerRequest, { caller }: Call): GetCallerResponse {
    return { keyId: caller.keyId, scopes: [...caller.scopes], tenant: caller.tenant ?? '' };
  }
}
