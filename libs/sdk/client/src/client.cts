import { randomUUID } from 'node:crypto';
import { Channel } from './channel.cjs';
import { HallpassError, invalid } from './error.cjs';
import type * as Api from './generated/responses.cjs';
import { methodOf, type Rpc, show } from './messages.cjs';
import type {
  Batch,
  CallOptions,
  ClientOptions,
  EventQuery,
  GrantFilter,
  ItemFilter,
  Lookup,
  Past,
  Permission,
  Question,
  Read,
  Resource,
  ResourceType,
  RoleQuestion,
  SchemaChange,
  Subject,
  Target,
} from './types.cjs';

const READ_MS = 5000;
/** The server itself waits 5 s for a write to become visible. */
const READ_AT_LEAST_MS = 10_000;
const COMMAND_SERVICE_MS = 30_000;
const PAGE_SIZE = 1000;
const CHECKS_IN_A_BATCH = 1000;
const SERVED_BY_CHECK_SERVICE = /^(Check\.|Grant\.|Schema\.(Get|List))/;

type TypeOf<R> = R extends `${infer T extends ResourceType}:${string}` ? T : never;

/** Talks to Hallpass over gRPC. Make one and share it. A call without an answer rejects with a `HallpassError`. */
export class HallpassClient {
  readonly #commands: Channel;
  readonly #checks: Channel;
  readonly #tenant?: string;
  readonly #timeoutMs?: number;

  constructor(options: ClientOptions) {
    this.#commands = new Channel(options.address, options);
    this.#checks = options.checkAddress ? new Channel(options.checkAddress, options) : this.#commands;
    this.#tenant = options.tenant;
    this.#timeoutMs = options.timeoutMs;
  }

  /** May this subject do this to this resource? */
  async can(request: Question & Read, options?: CallOptions): Promise<boolean> {
    return (await this.check(request, options)).allowed;
  }

  /** Like `can`, with the warnings. The answer is an object: test its `allowed`. */
  check(request: Question & Read, options?: CallOptions): Promise<Api.CheckResponse> {
    return this.#ask('Check.Check', request, options);
  }

  /** Up to 1,000 checks against one state of the tenant, answered in order. A bad one has an `error`. */
  async batchCheck(
    request: { checks: readonly Question[] } & Read,
    options?: CallOptions,
  ): Promise<Api.BatchCheckResult[]> {
    return (await this.#ask<Api.BatchCheckResponse>('Check.BatchCheck', request, options)).results;
  }

  /**
   * Those of the items on which the subject holds the permission, in their order. If one of them cannot be checked, the
   * call fails: a list that is too short would look like an answer.
   */
  async filter<Item, T extends ResourceType>(
    items: Iterable<Item>,
    { subject, permission, type, id: idOf, ...read }: ItemFilter<Item, T>,
    options?: CallOptions,
  ): Promise<Item[]> {
    if (typeof idOf !== 'function')
      throw invalid('id must be a function from an item to its id, such as (it) => it.id');
    const entries = Array.from(items, (item, index) => {
      const id = idOf(item);
      if (typeof id === 'string' || Number.isSafeInteger(id)) return { item, resource: `${type}:${id}` };
      throw invalid(`the id of items[${index}] is ${show(id)}; it must be text or a whole number`);
    });
    const resources = [...new Set(entries.map(({ resource }) => resource))];
    const allowed = new Set<string>();
    for (let start = 0; start < resources.length; start += CHECKS_IN_A_BATCH) {
      const batch = resources.slice(start, start + CHECKS_IN_A_BATCH);
      const checks = batch.map((resource) => ({ subject, permission, resource }) as Question);
      const results = await this.batchCheck({ ...read, checks }, options);
      for (const [index, resource] of batch.entries()) {
        const { allowed: yes, error } = results[index] ?? {};
        if (error) throw new HallpassError(error.code as HallpassError['code'], error.message);
        if (yes) allowed.add(resource);
      }
    }
    return entries.filter(({ resource }) => allowed.has(resource)).map(({ item }) => item);
  }

  /** Like `check`, with the reason. */
  explain(request: (Question | RoleQuestion) & Read, options?: CallOptions): Promise<Api.ExplainResponse> {
    return this.#ask('Check.Explain', request, options);
  }

  /** Everything that a subject may do to a resource, sorted. */
  async listPermissions<R extends Resource>(
    request: { subject: Subject; resource: R } & Read,
    options?: CallOptions,
  ): Promise<Permission<TypeOf<R>>[]> {
    return (await this.#ask<{ permissions: Permission<TypeOf<R>>[] }>('Check.ListPermissions', request, options))
      .permissions;
  }

  /** The resources of one type on which a subject holds a permission. Pages are fetched as the loop needs them. */
  lookupResources<T extends ResourceType>(
    request: { subject: Subject; permission: Permission<T>; type: T } & Lookup,
    options?: CallOptions,
  ): AsyncIterableIterator<Resource<T>> {
    return this.#pages('Check.LookupResources', 'resources', request, options);
  }

  /** The subjects who hold a permission on a resource; `guest:*` stands for all guests. */
  lookupSubjects(request: Target & Lookup, options?: CallOptions): AsyncIterableIterator<Subject> {
    return this.#pages('Check.LookupSubjects', 'subjects', request, options);
  }

  /** The grants of a subject, on a resource, or both, with their claims. Pages are fetched as the loop needs them. */
  listGrants(request: GrantFilter & Lookup, options?: CallOptions): AsyncIterableIterator<Api.Grant> {
    return this.#pages('Grant.ListGrants', 'grants', request, options);
  }

  /** The roles that can be given on a resource, and how many hold each. */
  async listRoles(request: { tenant?: string; resource: string }, options?: CallOptions): Promise<Api.RoleSummary[]> {
    return (await this.#ask<Api.ListRolesResponse>('Grant.ListRoles', request, options)).roles;
  }

  /** The grants of one role on a resource: those in force, or with `inactive` the suspended and the pending. */
  listMembers(
    request: { tenant?: string; resource: string; role: string; inactive?: boolean; pageSize?: number },
    options?: CallOptions,
  ): AsyncIterableIterator<Api.Grant> {
    return this.#pages('Grant.ListMembers', 'grants', request, options);
  }

  /** The status changes and deactivations that wait for a resource or a user, earliest first. */
  async listScheduled(request: { resource: string } & Read, options?: CallOptions): Promise<Api.ScheduledChange[]> {
    const firstPage: Lookup = { ...request, pageSize: 1 };
    return (await this.#ask<Api.ListGrantsResponse>('Grant.ListGrants', firstPage, options)).scheduled;
  }

  /** Runs up to 1,000 commands in order, all or nothing, and once however often the call is retried. */
  async execute(batch: Batch, options?: CallOptions): Promise<Api.ExecuteResponse> {
    // `actor: session?.user` must not become a system of record, of which no permission is asked.
    if ('actor' in batch && !batch.actor)
      throw invalid('actor is empty; name one, or leave the property out to speak as a system of record');
    const idempotencyKey = batch.idempotencyKey || randomUUID();
    const request = { ...batch, idempotencyKey };
    try {
      return await this.#ask('Command.Execute', request, options);
    } catch (error) {
      if (error instanceof HallpassError) error.idempotencyKey = idempotencyKey;
      throw error;
    }
  }

  /** What a tenant holds now, or only facts of these kinds, to compare with your own data. Needs the `sync` or `audit` scope. */
  async listFacts(
    request: { tenant?: string; kinds?: readonly string[] } = {},
    options?: CallOptions,
  ): Promise<Api.PresentFact[]> {
    return (await this.#ask<Api.ListFactsResponse[]>('Fact.ListFacts', request, options)).flatMap(({ facts }) => facts);
  }

  /** The audit trail. Pages are fetched as the loop needs them. Needs the `audit` scope. */
  listEvents(request: EventQuery = {}, options?: CallOptions): AsyncIterableIterator<Api.Event> {
    return this.#pages('Event.ListEvents', 'events', request, options);
  }

  /** Like `check`, at an earlier moment. Questions about the past need the `audit` scope. */
  checkAt(request: Question & Past, options?: CallOptions): Promise<Api.CheckAtResponse> {
    return this.#ask('History.CheckAt', request, options);
  }

  explainAt(request: (Question | RoleQuestion) & Past, options?: CallOptions): Promise<Api.ExplainAtResponse> {
    return this.#ask('History.ExplainAt', request, options);
  }

  async listPermissionsAt<R extends Resource>(
    request: { subject: Subject; resource: R } & Past,
    options?: CallOptions,
  ): Promise<Permission<TypeOf<R>>[]> {
    return (await this.#ask<{ permissions: Permission<TypeOf<R>>[] }>('History.ListPermissionsAt', request, options))
      .permissions;
  }

  lookupResourcesAt<T extends ResourceType>(
    request: { subject: Subject; permission: Permission<T>; type: T; pageSize?: number } & Past,
    options?: CallOptions,
  ): AsyncIterableIterator<Resource<T>> {
    return this.#pages('History.LookupResourcesAt', 'resources', request, options);
  }

  lookupSubjectsAt(
    request: Target & Past & { pageSize?: number },
    options?: CallOptions,
  ): AsyncIterableIterator<Subject> {
    return this.#pages('History.LookupSubjectsAt', 'subjects', request, options);
  }

  /** The schema in force, or an earlier version, with the types and permissions that can be asked about. */
  getSchema(
    request: { tenant?: string; version?: number } = {},
    options?: CallOptions,
  ): Promise<Api.GetSchemaResponse> {
    return this.#ask('Schema.GetSchema', request, options);
  }

  /** Every schema that has been in force, oldest first. */
  async listSchemaVersions(options?: CallOptions): Promise<Api.ListedSchemaVersion[]> {
    return (await this.#ask<Api.ListSchemaVersionsResponse>('Schema.ListSchemaVersions', {}, options)).versions;
  }

  /** Puts a schema in force for all tenants, in place of the extension before. Needs an unbound `admin` key. */
  applySchema(request: SchemaChange, options?: CallOptions): Promise<Api.ApplySchemaResponse> {
    return this.#call('Schema.ApplySchema', request, options);
  }

  close(): void {
    this.#commands.close();
    if (this.#checks !== this.#commands) this.#checks.close();
  }

  /** Calls in the default tenant, unless the request names another. */
  async #ask<Response>(rpc: Rpc, request: object & Read, options?: CallOptions): Promise<Response> {
    return this.#call(rpc, { ...request, tenant: request.tenant ?? this.#tenant }, options);
  }

  async #call<Response>(rpc: Rpc, request: object, options: CallOptions = {}): Promise<Response> {
    const [channel, defaultMs] = SERVED_BY_CHECK_SERVICE.test(rpc)
      ? [this.#checks, (request as Read).atLeast ? READ_AT_LEAST_MS : READ_MS]
      : [this.#commands, COMMAND_SERVICE_MS];
    const timeoutMs = options.timeoutMs ?? this.#timeoutMs ?? defaultMs;
    return (await channel.call(methodOf(rpc), request, timeoutMs, options.signal)) as Response;
  }

  async *#pages<Item, List extends string>(
    rpc: Rpc,
    list: List,
    lookup: Lookup,
    options?: CallOptions,
  ): AsyncGenerator<Item> {
    const request = { ...lookup, pageSize: lookup.pageSize ?? PAGE_SIZE, pageToken: '' };
    do {
      const page = await this.#ask<Record<List, Item[]> & { nextPageToken: string }>(rpc, request, options);
      yield* page[list];
      request.pageToken = page.nextPageToken;
    } while (request.pageToken);
  }
}
