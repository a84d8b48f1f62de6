import { Injectable } from '@nestjs/common';
import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { LRUCache } from 'lru-cache';
import type { LookupResourcesResponse, LookupSubjectsResponse } from '#libs/contract';
import { findResources, findSubjects, MAX_MATCHES } from './lookups.js';
import { Pager, type PageRequest } from './paging.js';
import { LookupResourcesQuery, LookupSubjectsQuery } from './queries.js';
import type { Snapshot } from './snapshot.js';
import { Snapshots } from './snapshots.js';

const KEEP_MS = 60_000;

/** Keeps the matches of a lookup that has more pages, for as long as the tenant stays as it is. */
@Injectable()
export class LookupPages {
  private readonly matches = new LRUCache<string, readonly string[]>({
    maxSize: 2 * MAX_MATCHES,
    sizeCalculation: (list) => list.length,
    ttl: KEEP_MS,
  });

  async page(
    { tenant, provenance }: Snapshot,
    request: PageRequest,
    question: readonly (string | boolean)[],
    find: () => Promise<string[]>,
  ): Promise<ReturnType<Pager['page']>> {
    const lookup = [tenant, ...question].join('\t');
    const pager = new Pager(request, lookup);
    const key = `${provenance?.generation}\t${provenance?.position}\t${lookup}`;
    const all = (request.pageToken && provenance && this.matches.get(key)) || (await find());
    const page = pager.page(all);
    if (page.nextPageToken) this.matches.set(key, all);
    return page;
  }
}

@QueryHandler(LookupResourcesQuery)
export class LookupResourcesHandler implements IQueryHandler<LookupResourcesQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly pages: LookupPages,
  ) {}

  execute({ request, caller }: LookupResourcesQuery): Promise<LookupResourcesResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse) => {
      const subject = parse.subject(request.subject);
      const question = [subject, parse.permission(parse.type(request.type), request.permission), request.type] as const;
      const { items, nextPageToken } = await this.pages.page(snapshot, request, question, () =>
        findResources(snapshot, ...question),
      );
      return { resources: items, nextPageToken };
    });
  }
}

@QueryHandler(LookupSubjectsQuery)
export class LookupSubjectsHandler implements IQueryHandler<LookupSubjectsQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly pages: LookupPages,
  ) {}

  execute({ request, caller }: LookupSubjectsQuery): Promise<LookupSubjectsResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse) => {
      const { resource, permission } = parse.target(request.resource, request.permission);
      const question = [resource, permission, caller.tenant === undefined] as const;
      const { items, nextPageToken } = await this.pages.page(snapshot, request, question, () =>
        findSubjects(snapshot, ...question),
      );
      return { subjects: items, nextPageToken };
    });
  }
}
