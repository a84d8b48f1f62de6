import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DENIED, LookupResultCache, type Page, Pager, type Verdict } from '#libs/read/checks';
import type * as Api from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type PageRequest, splitRef } from '#libs/shared/kernel';
import { onErased } from '#libs/store/event-log';
import { nodeOf, type SchemaModel } from '#libs/store/schema';
import { type Call, Rpc } from '#libs/infra/transport';
import { History } from './history.js';
import { type PastContext, type PastRequest, PastRequests } from './past-requests.js';

@Injectable()
export class HistoryRpc implements OnModuleInit {
  private readonly matches = new LookupResultCache();

  constructor(
    private readonly database: Database,
    private readonly requests: PastRequests,
    private readonly history: History,
  ) {}

  onModuleInit(): Promise<void> {
    return onErased(this.database, () => this.matches.clear());
  }

  @Rpc('HistoryService.CheckAt', { path: '/v1/history/check', scopes: ['audit'] })
  async check(request: Api.CheckAtRequest, { caller }: Call): Promise<Api.CheckAtResponse> {
    const context = await this.requests.contextOf(request, caller);
    const { subject, permission, resource } = context.parse.question(request);
    const [verdict = DENIED] = await this.decide(context, subject, resource, [permission]);
    return { ...verdict, moment: context.moment };
  }

  @Rpc('HistoryService.ListPermissionsAt', { path: '/v1/history/permissions', scopes: ['audit'] })
  async listPermissions(
    request: Api.ListPermissionsAtRequest,
    { caller }: Call,
  ): Promise<Api.ListPermissionsAtResponse> {
    const context = await this.requests.contextOf(request, caller);
    const subject = context.parse.subject(request.subject);
    const { resource, definition } = context.parse.resource(request.resource);
    const all = [...definition.api.keys()].sort();
    const verdicts = await this.decide(context, subject, resource, all);
    return { permissions: all.filter((_, index) => verdicts[index]?.allowed), moment: context.moment };
  }

  @Rpc('HistoryService.LookupResourcesAt', {
    path: '/v1/history/lookup/resources',
    scopes: ['audit'],
    abandonable: true,
  })
  async lookupResources(
    request: Api.LookupResourcesAtRequest,
    { caller, signal }: Call,
  ): Promise<Api.LookupResourcesAtResponse> {
    const context = await this.requests.contextOf(request, caller);
    const { tenant, model, parse, end, moment } = context;
    const { type } = request;
    const subject = parse.subject(request.subject);
    const permission = parse.permission(parse.type(type), request.permission);
    const planned = { model, subject, permissions: this.nodesOf(model, type, [permission]) };
    const { items, nextPageToken } = await this.page(context, request, [subject, permission, type], () =>
      this.history.read(tenant, end, planned, (past) => past.resources(model, subject, permission, type, signal)),
    );
    return { resources: items, nextPageToken, moment };
  }

  @Rpc('HistoryService.LookupSubjectsAt', { path: '/v1/history/lookup/subjects', scopes: ['audit'], abandonable: true })
  async lookupSubjects(
    request: Api.LookupSubjectsAtRequest,
    { caller, signal }: Call,
  ): Promise<Api.LookupSubjectsAtResponse> {
    const context = await this.requests.contextOf(request, caller);
    const { tenant, model, parse, end, moment } = context;
    const target = parse.target(request.resource, request.permission);
    const unbound = caller.tenant === undefined;
    const planned = { model, permissions: [nodeOf(splitRef(target.resource).type, target.permission)] };
    const question = [target.resource, target.permission, unbound];
    const { items, nextPageToken } = await this.page(context, request, question, () =>
      this.history.read(tenant, end, planned, async (past) =>
        (await past.subjects(model, [target], unbound, signal)).flat(),
      ),
    );
    return { subjects: items, nextPageToken, moment };
  }

  private decide(context: PastContext, subject: string, resource: string, permissions: string[]): Promise<Verdict[]> {
    const { tenant, model, end } = context;
    const planned = { model, subject, permissions: this.nodesOf(model, splitRef(resource).type, permissions) };
    const targets = permissions.map((permission) => ({ resource, permission }));
    return this.history.read(tenant, end, planned, (past) => past.decide(model, subject, targets));
  }

  /** The nodes of some permissions, and of the `warn_` permissions that give their warnings. */
  private nodesOf(model: SchemaModel, type: string, permissions: string[]): string[] {
    const warnings = permissions.flatMap((name) => model.definitions.get(type)?.api.get(name) ?? []);
    return [...permissions, ...warnings.map(({ permission }) => permission)].map((name) => nodeOf(type, name));
  }

  private page(
    { tenant, version, end }: PastContext,
    request: PageRequest & PastRequest,
    question: readonly (string | boolean)[],
    find: () => Promise<string[]>,
  ): Promise<Page> {
    const asked = [tenant, request.at, ...question, ...(request.schemaThen ? ['schema then'] : [])].join('\t');
    return this.matches.page(new Pager(request, asked), `${version}\t${end.batch}\t${asked}`, find);
  }
}
