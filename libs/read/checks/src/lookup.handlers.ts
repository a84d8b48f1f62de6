import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import type { LookupResourcesResponse, LookupSubjectsResponse } from '#libs/infra/contract';
import { findResources, findSubjects } from './lookups.js';
import { LookupResultCache } from './paging.js';
import { LookupResourcesQuery, LookupSubjectsQuery } from './queries.js';
import type { Snapshot } from './snapshot.js';
import { Snapshots } from './snapshots.js';

const stateOf = ({ provenance }: Snapshot): string => `${provenance?.generation}\t${provenance?.position}`;

@QueryHandler(LookupResourcesQuery)
export class LookupResourcesHandler implements IQueryHandler<LookupResourcesQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly matches: LookupResultCache,
  ) {}

  execute({ request, caller }: LookupResourcesQuery): Promise<LookupResourcesResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const subject = parse.subject(request.subject);
      const question = [subject, parse.permission(parse.type(request.type), request.permission), request.type] as const;
      await guard?.assertCertain({ subject, permission: question[1], type: request.type });
      const { items, nextPageToken } = await this.matches.page(
        request,
        [snapshot.tenant, ...question],
        stateOf(snapshot),
        () => findResources(snapshot, ...question),
      );
      return { resources: items, nextPageToken };
    });
  }
}

@QueryHandler(LookupSubjectsQuery)
export class LookupSubjectsHandler implements IQueryHandler<LookupSubjectsQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly matches: LookupResultCache,
  ) {}

  execute({ request, caller }: LookupSubjectsQuery): Promise<LookupSubjectsResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const { resource, permission } = parse.target(request.resource, request.permission);
      const question = [resource, permission, caller.tenant === undefined] as const;
      await guard?.assertCertain({ resource, permission });
      const { items, nextPageToken } = await this.matches.page(
        request,
        [snapshot.tenant, ...question],
        stateOf(snapshot),
        () => findSubjects(snapshot, ...question),
      );
      return { subjects: items, nextPageToken };
    });
  }
}
