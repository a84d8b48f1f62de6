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
import { Database, readClock } from '#libs/infra/database';
import { denied, invalid, notFound, parseId, parseTenant, parseTime, quote, suggest } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { type Call, type Caller, Rpc, type Scope, SCOPES } from '#libs/infra/transport';
import { listKeys, type StoredKey } from './key-rows.js';
import { KeyStore } from './key-store.js';

function toMessage({ id, name, scopes, tenant, ...times }: StoredKey): ApiKey {
  return {
    id,
    name,
    scopes,
    tenant: tenant ?? '',
    createTime: times.createTime.toISOString(),
    revokeTime: times.revokeTime?.toISOString() ?? '',
    expireTime: times.expireTime?.toISOString() ?? '',
    lastUseTime: times.lastUseTime?.toISOString() ?? '',
  };
}

/** A key outlives no key that made it, or an expiry would not bind an admin. */
function parseExpiry(text: string, now: Date, { expiry }: Caller): Date | null {
  if (!text) return expiry?.time ?? null;
  const time = parseTime('expireTime', text, 'end');
  if (time <= now) throw invalid(`expireTime ${quote(text)} has passed; it is ${now.toISOString()}`);
  if (time.getUTCFullYear() > 9999) throw invalid(`expireTime ${quote(text)} is too far off; leave it out`);
  if (expiry && time > expiry.time)
    throw denied(`this key expires at ${expiry.time.toISOString()}, and cannot make one that lasts longer`);
  return time;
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
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  @Rpc('KeyService.CreateKey', { path: '/v1/keys/create', scopes: ['admin'] })
  async create(request: CreateKeyRequest, { caller }: Call): Promise<CreateKeyResponse> {
    const terms = {
      name: request.name && parseId('name', request.name),
      scopes: parseScopes(request.scopes),
      tenant: binding(request.tenant) ?? null,
      expireTime: parseExpiry(request.expireTime, await readClock(this.database), caller),
    };
    const { key, secret } = await this.keys.create(terms, caller);
    this.log.info('key created', { id: key.id, scopes: key.scopes, tenant: key.tenant, by: caller.keyId });
    return { key: toMessage(key), secret };
  }

  @Rpc('KeyService.ListKeys', { path: '/v1/keys/list', scopes: ['admin'] })
  async list({ tenant }: ListKeysRequest): Promise<ListKeysResponse> {
    return { keys: (await listKeys(this.database, binding(tenant))).map(toMessage) };
  }

  @Rpc('KeyService.RevokeKey', { path: '/v1/keys/revoke', scopes: ['admin'] })
  async revoke({ tenant, id }: RevokeKeyRequest, { caller }: Call): Promise<RevokeKeyResponse> {
    const key = await this.keys.revoke(parseId('id', id), binding(tenant), caller);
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
