import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import type { LookupResourcesResponse, LookupSubjectsResponse } from '#libs/infra/contract';
import { IndexedLookups } from './answer-index/indexed-lookups.js';
import { findResources, findSubjects, subjectTypesOf } from './lookups.js';
import { LookupResultCache, Pager } from './paging.js';
import { LookupResourcesQuery, LookupSubjectsQuery } from './queries.js';
import type { Snapshot } from './snapshot.js';
import { Snapshots } from './snapshots.js';

const atStateOf = ({ provenance }: Snapshot, lookup: string): string =>
  `${provenance?.generation}\t${provenance?.position}\t${lookup}`;

@QueryHandler(LookupResourcesQuery)
export class LookupResourcesHandler implements IQueryHandler<LookupResourcesQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly indexed: IndexedLookups,
    private readonly matches: LookupResultCache,
  ) {}

  execute({ request, caller, signal }: LookupResourcesQuery): Promise<LookupResourcesResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const { type } = request;
      const subject = parse.subject(request.subject);
      const permission = parse.permission(parse.type(type), request.permission);
      const question = { subject, permission, type };
      await guard?.assertCertain(question);
      const lookup = [snapshot.tenant, subject, permission, type].join('\t');
      const pager = new Pager(request, lookup);
      const { items, nextPageToken } =
        (await this.indexed.resources(snapshot, question, pager)) ??
        (await this.matches.page(pager, atStateOf(snapshot, lookup), async () => {
          const found = await findResources(snapshot, subject, permission, type, signal);
          await this.indexed.noteMiss(snapshot, question, found.length);
          return found;
        }));
      return { resources: items, nextPageToken };
    });
  }
}

@QueryHandler(LookupSubjectsQuery)
export class LookupSubjectsHandler implements IQueryHandler<LookupSubjectsQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly indexed: IndexedLookups,
    private readonly matches: LookupResultCache,
  ) {}

  execute({ request, caller, signal }: LookupSubjectsQuery): Promise<LookupSubjectsResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const question = parse.target(request.resource, request.permission);
      const { resource, permission } = question;
      await guard?.assertCertain(question);
      const unbound = caller.tenant === undefined;
      const types = subjectTypesOf(unbound);
      const lookup = [snapshot.tenant, resource, permission, unbound].join('\t');
      const pager = new Pager(request, lookup);
      const { items, nextPageToken } =
        (await this.indexed.subjects(snapshot, question, types, pager, signal)) ??
        (await this.matches.page(pager, atStateOf(snapshot, lookup), async () => {
          const found = await findSubjects(snapshot, resource, permission, types, signal);
          await this.indexed.noteMiss(snapshot, question, found.length);
          return found;
        }));
      return { subjects: items, nextPageToken };
    });
  }
}
