import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { invalid, parsePairId, parseTenant, quote, suggest } from '#libs/shared/kernel';
import { findReferences, findTenants } from '#libs/store/event-log';
import { SchemaStore } from '#libs/store/schema';
import { Rpc } from '#libs/infra/transport';

const DEFAULT_LIMIT = 20;
const MAX_LIMIT = 1000;

/** A person has no fact of its own: it exists while its user does. */
const STORED_AS = new Map([['person', 'user']]);

const parsePrefix = (prefix: string): string => prefix && parsePairId('prefix', prefix);

/** Asks for one more than the limit, to learn whether there are more. */
async function upTo(
  asked: number,
  find: (limit: number) => Promise<string[]>,
): Promise<{ found: string[]; truncated: boolean }> {
  if (asked < 0) throw invalid(`limit ${asked} must not be negative`);
  const limit = Math.min(asked || DEFAULT_LIMIT, MAX_LIMIT);
  const found = await find(limit + 1);
  return { found: found.slice(0, limit), truncated: found.length > limit };
}

@Injectable()
export class CatalogRpc {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  @Rpc('CatalogService.FindReferences', { path: '/v1/catalog/references', scopes: ['check'] })
  async references(request: Api.FindReferencesRequest): Promise<Api.FindReferencesResponse> {
    const [tenant, prefix] = [parseTenant(request.tenant), parsePrefix(request.prefix)];
    const types = (await this.parseTypes(request.types)).map((name) => ({
      name,
      storedAs: STORED_AS.get(name) ?? name,
    }));
    const { found, truncated } = await upTo(request.limit, (limit) =>
      findReferences(this.database, tenant, types, prefix, limit),
    );
    return { references: found, truncated };
  }

  @Rpc('CatalogService.FindTenants', { path: '/v1/catalog/tenants', scopes: ['check'] })
  async tenants(request: Api.FindTenantsRequest): Promise<Api.FindTenantsResponse> {
    const prefix = parsePrefix(request.prefix);
    const { found, truncated } = await upTo(request.limit, (limit) => findTenants(this.database, prefix, limit));
    return { tenants: found, truncated };
  }

  private async parseTypes(types: string[]): Promise<string[]> {
    const stored = await this.schemas.current();
    if (!stored) throw new Error('no schema is stored');
    const { definitions } = await this.schemas.model(stored.version);
    const unknown = types.find((type) => !definitions.has(type));
    if (unknown !== undefined) {
      throw invalid(`types has the unknown type ${quote(unknown)}; ${suggest(unknown, definitions.keys())}`);
    }
    return [...new Set(types.length > 0 ? types : definitions.keys())];
  }
}
