import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type * as Api from '#libs/infra/contract';
import { Database, readClock, type Sql } from '#libs/infra/database';
import { type Call, Rpc } from '#libs/infra/transport';
import { MAX_MATCHES, Snapshots } from '#libs/read/checks';
import { invalid, PageCursor, parseTenant } from '#libs/shared/kernel';
import { onErased, readHead } from '#libs/store/event-log';
import { SchemaStore } from '#libs/store/schema';
import { type FoundGrant, type GrantFilter, GrantFinder } from './grant-finder.js';
import { compare, scheduledFor, toMessage } from './messages.js';
import { parseReference } from './parse-reference.js';

const KEEP_MS = 60_000;

type Sorted = readonly { readonly order: string; readonly found: FoundGrant }[];

function sort(grants: readonly FoundGrant[]): Sorted {
  const orderOf = ({ subject, resource, role, grant }: FoundGrant): string =>
    [subject, resource, role, grant.via ?? ''].join('\t');
  return grants.map((found) => ({ order: orderOf(found), found })).sort((a, b) => compare(a.order, b.order));
}

/** It reads the facts, which are never behind what a check sees, and applies the database's clock to their dates. */
@Injectable()
export class GrantRpc implements OnModuleInit {
  /** Long lists, for their later pages. */
  private readonly kept = new LRUCache<string, Sorted>({
    maxSize: MAX_MATCHES,
    sizeCalculation: (list) => list.length,
    ttl: KEEP_MS,
  });

  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
    private readonly snapshots: Snapshots,
  ) {}

  onModuleInit(): Promise<void> {
    return onErased(this.database, () => this.kept.clear());
  }

  @Rpc('GrantService.ListGrants', { path: '/v1/grants', scopes: ['check'] })
  async listGrants(request: Api.ListGrantsRequest, { caller }: Call): Promise<Api.ListGrantsResponse> {
    const tenant = parseTenant(request.tenant);
    const model = await this.schemas.modelInForce(this.database);
    const subject = request.subject ? parseReference('subject', request.subject, model) : undefined;
    const resource = request.resource ? parseReference('resource', request.resource, model) : undefined;
    if (!subject && !resource) throw invalid('subject and resource are both missing; give one of them, or both');
    await this.snapshots.honourFreshness(request, caller);
    return this.database.transaction(async (sql) => {
      await sql.script('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY');
      return this.page(sql, tenant, { subject, resource }, request);
    });
  }

  private async page(
    sql: Sql,
    tenant: string,
    filter: GrantFilter,
    request: Api.ListGrantsRequest,
  ): Promise<Api.ListGrantsResponse> {
    const question = [tenant, filter.subject, filter.resource].join('\t');
    const cursor = new PageCursor(request, question);
    const head = await readHead(sql, tenant);
    if (!head) return { grants: [], scheduled: [], nextPageToken: '' };
    const now = (await readClock(sql)).toISOString();
    const finder = new GrantFinder(sql, head, now);
    // With nothing overdue, the list changes only when the log grows.
    const key = head.nextDue === null || head.nextDue > now ? `${head.position}\t${question}` : undefined;
    const all = (key && request.pageToken && this.kept.get(key)) || sort(await finder.find(filter));
    const start = all.findIndex(({ order }) => order > cursor.after);
    const { items, nextPageToken } = cursor.cut(
      start < 0 ? [] : all.slice(start, start + cursor.size + 1),
      ({ order }) => order,
    );
    if (key && nextPageToken) this.kept.set(key, all);
    return {
      grants: await Promise.all(items.map(({ found }) => toMessage(found, finder))),
      scheduled: request.pageToken ? [] : await scheduledFor([filter.subject, filter.resource], finder.facts),
      nextPageToken,
    };
  }
}
