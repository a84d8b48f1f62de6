import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { Rpc } from '#libs/infra/transport';
import { policy } from '#libs/policy/bundled';
import { anyReference, type StoredFact } from '#libs/policy/domain';
import { parseReference } from '#libs/read/grants';
import { invalid, PageCursor, parsePairId, parseTenant, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import { countObjects, searchObjects } from '#libs/store/event-log';
import { SchemaStore, typesOf } from '#libs/store/schema';
import { CHILD_FACTS, listedTypes } from './hierarchy.js';
import { ObjectReader } from './object-reader.js';

const MOST_COUNTED = 10_000;

/** What a page token of children holds: the last one's kind of fact, and its `type:id`. */
const LAST_CHILD = new RegExp(`^(${CHILD_FACTS.join('|')})\t[^\0]+$`);

@Injectable()
export class ObjectRpc {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  @Rpc('CatalogService.CountObjects', { path: '/v1/catalog/counts', scopes: ['check'] })
  async count(request: Api.CountObjectsRequest): Promise<Api.CountObjectsResponse> {
    const tenant = parseTenant(request.tenant);
    const types = listedTypes(typesOf(await this.schemas.modelInForce(this.database)));
    const counts = await countObjects(this.database, tenant, types, MOST_COUNTED + 1);
    return {
      counts: types.map((type, index) => {
        const count = counts[index] ?? 0;
        return { type, count: Math.min(count, MOST_COUNTED), truncated: count > MOST_COUNTED };
      }),
    };
  }

  @Rpc('CatalogService.ListObjects', { path: '/v1/catalog/objects', scopes: ['check'] })
  async list(request: Api.ListObjectsRequest): Promise<Api.ListObjectsResponse> {
    const tenant = parseTenant(request.tenant);
    const text = request.text && parsePairId('text', request.text);
    const known = typesOf(await this.schemas.modelInForce(this.database));
    const listed = listedTypes(known);
    if (request.type && !listed.includes(request.type))
      throw invalid(`type ${quote(request.type)} has no objects to list; ${suggest(request.type, listed)}`);
    const types = request.type ? [request.type] : listed.filter((type) => !policy.isPairType(type));
    const cursor = new PageCursor(request, JSON.stringify([tenant, types, text, request.roots]), /^[^\0]+$/);

    const found: StoredFact[] = [];
    const lastType = splitRef(cursor.after).type;
    for (const type of types.slice(Math.max(0, types.indexOf(lastType)))) {
      // A bundled thing's `parent` is a plain id of its own type. An own one's may be of any type.
      const withoutParent = !request.roots ? undefined : known.get(type)?.bundledCommands ? '' : `${type}:`;
      const search = { type, text, withoutParent, after: type === lastType ? cursor.after : undefined };
      found.push(...(await searchObjects(this.database, tenant, search, cursor.size + 1 - found.length)));
    }
    const { items, nextPageToken } = cursor.cut(found, ({ key }) => key);
    const reader = new ObjectReader(this.database, tenant);
    const exact = text && !cursor.after ? await reader.existing(types.map((type) => ref(type, text))) : [];
    return { objects: await reader.toMessages(items), exact: await reader.toMessages(exact), nextPageToken };
  }

  @Rpc('CatalogService.ListChildren', { path: '/v1/catalog/children', scopes: ['check'] })
  async children(request: Api.ListChildrenRequest): Promise<Api.ListChildrenResponse> {
    const tenant = parseTenant(request.tenant);
    const parent = await this.parseThing('parent', request.parent);
    const cursor = new PageCursor(request, JSON.stringify([tenant, parent]), LAST_CHILD);
    const [name = '', key] = cursor.after.split('\t');
    const reader = new ObjectReader(this.database, tenant);
    const found = await reader.childrenOf(parent, key ? { name, key } : undefined, cursor.size + 1);
    const { items, nextPageToken } = cursor.cut(found, (it) => `${it.name}\t${it.key}`);
    return { objects: await reader.toMessages(items), nextPageToken };
  }

  @Rpc('CatalogService.GetObject', { path: '/v1/catalog/object', scopes: ['check'] })
  async get(request: Api.GetObjectRequest): Promise<Api.GetObjectResponse> {
    const reader = new ObjectReader(this.database, parseTenant(request.tenant));
    return reader.describe(await this.parseThing('reference', request.reference));
  }

  /** A person is stored as their user. */
  private async parseThing(field: string, reference: string): Promise<string> {
    const parsed = parseReference(field, reference, await this.schemas.modelInForce(this.database));
    return anyReference.names?.(parsed) ?? parsed;
  }
}
