import { Injectable } from '@nestjs/common';
import { DENIED, LookupResultCache, type Page, QuestionParser, type Verdict } from '#libs/read/checks';
import type * as Api from '#libs/infra/contract';
import { Database, readClock } from '#libs/infra/database';
import { type PageRequest, parseTenant, PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { nodeOf, type SchemaModel, SchemaStore } from '#libs/store/schema';
import { type Call, type Caller, Rpc } from '#libs/infra/transport';
import { parseAt } from './at.js';
import { History } from './history.js';
import { type LogMoment, momentOf } from './moments.js';

/** What each of the four calls works out from its request before it asks its question. */
interface RequestContext {
  readonly tenant: string;
  readonly model: SchemaModel;
  readonly version: number;
  readonly parse: QuestionParser;
  readonly end: LogMoment;
  readonly moment: Api.Moment;
}

@Injectable()
export class HistoryRpc {
  private readonly matches = new LookupResultCache();

  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
    private readonly history: History,
  ) {}

  @Rpc('HistoryService.CheckAt', { path: '/v1/history/check', scopes: ['audit'] })
  async check(request: Api.CheckAtRequest, { caller }: Call): Promise<Api.CheckAtResponse> {
    const context = await this.contextOf(request, caller);
    const { subject, permission, resource } = context.parse.question(request);
    const [verdict = DENIED] = await this.decide(context, subject, resource, [permission]);
    return { ...verdict, moment: context.moment };
  }

  @Rpc('HistoryService.ListPermissionsAt', { path: '/v1/history/permissions', scopes: ['audit'] })
  async listPermissions(
    request: Api.ListPermissionsAtRequest,
    { caller }: Call,
  ): Promise<Api.ListPermissionsAtResponse> {
    const context = await this.contextOf(request, caller);
    const subject = context.parse.subject(request.subject);
    const { resource, definition } = context.parse.resource(request.resource);
    const all = [...definition.api.keys()].sort();
    const verdicts = await this.decide(context, subject, resource, all);
    return { permissions: all.filter((_, index) => verdicts[index]?.allowed), moment: context.moment };
  }

  @Rpc('HistoryService.LookupResourcesAt', { path: '/v1/history/lookup/resources', scopes: ['audit'] })
  async lookupResources(
    request: Api.LookupResourcesAtRequest,
    { caller }: Call,
  ): Promise<Api.LookupResourcesAtResponse> {
    const context = await this.contextOf(request, caller);
    const { tenant, model, parse, end, moment } = context;
    const { type } = request;
    const subject = parse.subject(request.subject);
    const permission = parse.permission(parse.type(type), request.permission);
    const planned = { model, subject, permissions: this.nodesOf(model, type, [permission]) };
    const { items, nextPageToken } = await this.page(context, request, [subject, permission, type], () =>
      this.history.read(tenant, end, planned, (past) => past.resources(model, subject, permission, type)),
    );
    return { resources: items, nextPageToken, moment };
  }

  @Rpc('HistoryService.LookupSubjectsAt', { path: '/v1/history/lookup/subjects', scopes: ['audit'] })
  async lookupSubjects(request: Api.LookupSubjectsAtRequest, { caller }: Call): Promise<Api.LookupSubjectsAtResponse> {
    const context = await this.contextOf(request, caller);
    const { tenant, model, parse, end, moment } = context;
    const target = parse.target(request.resource, request.permission);
    const unbound = caller.tenant === undefined;
    const planned = { model, permissions: [nodeOf(splitRef(target.resource).type, target.permission)] };
    const question = [target.resource, target.permission, unbound];
    const { items, nextPageToken } = await this.page(context, request, question, () =>
      this.history.read(tenant, end, planned, async (past) => (await past.subjects(model, [target], unbound)).flat()),
    );
    return { subjects: items, nextPageToken, moment };
  }

  private async contextOf(request: { tenant: string; at: string }, caller: Caller): Promise<RequestContext> {
    const tenant = request.tenant ? parseTenant(request.tenant) : PLATFORM_STREAM;
    const now = await readClock(this.database);
    const end = await momentOf(this.database, tenant, parseAt(request.at, now.getTime()));
    const { version, model } = await this.schemas.inForce();
    const moment = { position: end.position, time: end.time.toISOString() };
    return { tenant, model, version, parse: new QuestionParser(model, tenant, caller), end, moment };
  }

  private decide(
    context: RequestContext,
    subject: string,
    resource: string,
    permissions: string[],
  ): Promise<Verdict[]> {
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
    { tenant, version, end }: RequestContext,
    request: PageRequest & { at: string },
    question: readonly (string | boolean)[],
    find: () => Promise<string[]>,
  ): Promise<Page> {
    return this.matches.page(request, [tenant, request.at, ...question], `${version}\t${end.batch}`, find);
  }
}
