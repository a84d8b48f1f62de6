import { Injectable } from '@nestjs/common';
import { DENIED, KeptMatches, type Page, QuestionParser, type Verdict } from '#libs/read/checks';
import type * as Api from '#libs/infra/contract';
import { Database, readClock } from '#libs/infra/database';
import { type PageRequest, parseTenant, PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { nodeOf, type SchemaModel, SchemaStore } from '#libs/store/schema';
import { type Call, type Caller, Rpc } from '#libs/infra/transport';
import { parseAt } from './at.js';
import { History } from './history.js';
import { type LogMoment, momentOf } from './moments.js';

/** What all four calls have in common. */
interface Setting {
  readonly tenant: string;
  readonly model: SchemaModel;
  readonly version: number;
  readonly parse: QuestionParser;
  readonly end: LogMoment;
  readonly moment: Api.Moment;
}

@Injectable()
export class HistoryRpc {
  private readonly matches = new KeptMatches();

  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
    private readonly history: History,
  ) {}

  @Rpc('HistoryService.CheckAt', { path: '/v1/history/check', scopes: ['admin'] })
  async check(request: Api.CheckAtRequest, { caller }: Call): Promise<Api.CheckAtResponse> {
    const setting = await this.settingOf(request, caller);
    const { subject, permission, resource } = setting.parse.question(request);
    const [verdict = DENIED] = await this.decide(setting, subject, resource, [permission]);
    return { ...verdict, moment: setting.moment };
  }

  @Rpc('HistoryService.ListPermissionsAt', { path: '/v1/history/permissions', scopes: ['admin'] })
  async listPermissions(
    request: Api.ListPermissionsAtRequest,
    { caller }: Call,
  ): Promise<Api.ListPermissionsAtResponse> {
    const setting = await this.settingOf(request, caller);
    const subject = setting.parse.subject(request.subject);
    const { resource, definition } = setting.parse.resource(request.resource);
    const all = [...definition.api.keys()].sort();
    const verdicts = await this.decide(setting, subject, resource, all);
    return { permissions: all.filter((_, index) => verdicts[index]?.allowed), moment: setting.moment };
  }

  @Rpc('HistoryService.LookupResourcesAt', { path: '/v1/history/lookup/resources', scopes: ['admin'] })
  async lookupResources(
    request: Api.LookupResourcesAtRequest,
    { caller }: Call,
  ): Promise<Api.LookupResourcesAtResponse> {
    const setting = await this.settingOf(request, caller);
    const { tenant, model, parse, end, moment } = setting;
    const { type } = request;
    const subject = parse.subject(request.subject);
    const permission = parse.permission(parse.type(type), request.permission);
    const interest = { model, subject, permissions: this.nodesOf(model, type, [permission]) };
    const { items, nextPageToken } = await this.page(setting, request, [subject, permission, type], () =>
      this.history.read(tenant, end, interest, (past) => past.resources(model, subject, permission, type)),
    );
    return { resources: items, nextPageToken, moment };
  }

  @Rpc('HistoryService.LookupSubjectsAt', { path: '/v1/history/lookup/subjects', scopes: ['admin'] })
  async lookupSubjects(request: Api.LookupSubjectsAtRequest, { caller }: Call): Promise<Api.LookupSubjectsAtResponse> {
    const setting = await this.settingOf(request, caller);
    const { tenant, model, parse, end, moment } = setting;
    const target = parse.target(request.resource, request.permission);
    const unbound = caller.tenant === undefined;
    const interest = { model, permissions: [nodeOf(splitRef(target.resource).type, target.permission)] };
    const question = [target.resource, target.permission, unbound];
    const { items, nextPageToken } = await this.page(setting, request, question, () =>
      this.history.read(tenant, end, interest, async (past) => (await past.subjects(model, [target], unbound)).flat()),
    );
    return { subjects: items, nextPageToken, moment };
  }

  private async settingOf(request: { tenant: string; at: string }, caller: Caller): Promise<Setting> {
    const tenant = request.tenant ? parseTenant(request.tenant) : PLATFORM_STREAM;
    const now = await readClock(this.database);
    const end = await momentOf(this.database, tenant, parseAt(request.at, now.getTime()));
    const { version, model } = await this.schemas.inForce();
    const moment = { position: end.position, time: end.time.toISOString() };
    return { tenant, model, version, parse: new QuestionParser(model, tenant, caller), end, moment };
  }

  private decide(setting: Setting, subject: string, resource: string, permissions: string[]): Promise<Verdict[]> {
    const { tenant, model, end } = setting;
    const interest = { model, subject, permissions: this.nodesOf(model, splitRef(resource).type, permissions) };
    const targets = permissions.map((permission) => ({ resource, permission }));
    return this.history.read(tenant, end, interest, (past) => past.decide(model, subject, targets));
  }

  /** Some permissions, and the helpers behind their warnings. */
  private nodesOf(model: SchemaModel, type: string, permissions: string[]): string[] {
    const warnings = permissions.flatMap((name) => model.definitions.get(type)?.api.get(name) ?? []);
    return [...permissions, ...warnings.map(({ permission }) => permission)].map((name) => nodeOf(type, name));
  }

  private page(
    { tenant, version, end }: Setting,
    request: PageRequest & { at: string },
    question: readonly (string | boolean)[],
    find: () => Promise<string[]>,
  ): Promise<Page> {
    return this.matches.page(request, [tenant, request.at, ...question], `${version}\t${end.batch}`, find);
  }
}
