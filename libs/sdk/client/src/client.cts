import { randomUUID } from 'node:crypto';
import { Channel } from './channel.cjs';
import { HallpassError, invalid } from './error.cjs';
import type * as Api from './generated/responses.cjs';
import { methodOf } from './messages.cjs';
import type {
  Batch,
  CallOptions,
  ClientOptions,
  GrantFilter,
  Lookup,
  Permission,
  Question,
  Read,
  Resource,
  ResourceType,
  Subject,
  Target,
} from './types.cjs';

const READ_MS = 5000;
/** The server itself waits 5 s for a write to become visible. */
const READ_AT_LEAST_MS = 10_000;
const EXECUTE_MS = 30_000;
const PAGE_SIZE = 1000;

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
    return this.#read('Check', request, options);
  }

  /** Up to 1,000 checks against one state of the tenant, answered in order. A bad one has an `error`. */
  async batchCheck(
    request: { checks: readonly Question[] } & Read,
    options?: CallOptions,
  ): Promise<Api.BatchCheckResult[]> {
    return (await this.#read<Api.BatchCheckResponse>('BatchCheck', request, options)).results;
  }

  /** Like `check`, with the reason. */
  explain(request: Question & Read, options?: CallOptions): Promise<Api.ExplainResponse> {
    return this.#read('Explain', request, options);
  }

  /** Everything that a subject may do to a resource, sorted. */
  async listPermissions<R extends Resource>(
    request: { subject: Subject; resource: R } & Read,
    options?: CallOptions,
  ): Promise<Permission<TypeOf<R>>[]> {
    return (await this.#read<{ permissions: Permission<TypeOf<R>>[] }>('ListPermissions', request, options))
      .permissions;
  }

  /** The resources of one type on which a subject holds a permission. Pages are fetched as the loop needs them. */
  lookupResources<T extends ResourceType>(
    request: { subject: Subject; permission: Permission<T>; type: T } & Lookup,
    options?: CallOptions,
  ): AsyncIterableIterator<Resource<T>> {
    return this.#pages('LookupResources', 'resources', request, options);
  }

  /** The subjects who hold a permission on a resource; `guest:*` stands for all guests. */
  lookupSubjects(request: Target & Lookup, options?: CallOptions): AsyncIterableIterator<Subject> {
    return this.#pages('LookupSubjects', 'subjects', request, options);
  }

  /** The grants of a subject, on a resource, or both, with their claims. Pages are fetched as the loop needs them. */
  listGrants(request: GrantFilter & Lookup, options?: CallOptions): AsyncIterableIterator<Api.Grant> {
    return this.#pages('ListGrants', 'grants', request, options);
  }

  /** The status changes and deactivations that wait for a resource or a user, earliest first. */
  async listScheduled(request: { resource: string } & Read, options?: CallOptions): Promise<Api.ScheduledChange[]> {
    const firstPage: Lookup = { ...request, pageSize: 1 };
    return (await this.#read<Api.ListGrantsResponse>('ListGrants', firstPage, options)).scheduled;
  }

  /** Runs up to 1,000 commands in order, all or nothing, and once however often the call is retried. */
  async execute(batch: Batch, options: CallOptions = {}): Promise<Api.ExecuteResponse> {
    // `actor: session?.user` must not become a system of record, of which no permission is asked.
    if ('actor' in batch && !batch.actor)
      throw invalid('actor is empty; name one, or leave the property out to speak as a system of record');
    const idempotencyKey = batch.idempotencyKey || randomUUID();
    const request = { ...batch, tenant: batch.tenant ?? this.#tenant, idempotencyKey };
    const timeoutMs = options.timeoutMs ?? this.#timeoutMs ?? EXECUTE_MS;
    try {
      const method = methodOf('CommandService', 'Execute');
      return (await this.#commands.call(method, request, timeoutMs, options.signal)) as Api.ExecuteResponse;
    } catch (error) {
      if (error instanceof HallpassError) error.idempotencyKey = idempotencyKey;
      throw error;
    }
  }

  close(): void {
    this.#commands.close();
    if (this.#checks !== this.#commands) this.#checks.close();
  }

  async #read<Response>(name: string, read: Read, options: CallOptions = {}): Promise<Response> {
    const request = { ...read, tenant: read.tenant ?? this.#tenant };
    const timeoutMs = options.timeoutMs ?? this.#timeoutMs ?? (read.atLeast ? READ_AT_LEAST_MS : READ_MS);
    const method = methodOf(name === 'ListGrants' ? 'GrantService' : 'CheckService', name);
    return (await this.#checks.call(method, request, timeoutMs, options.signal)) as Response;
  }

  async *#pages<Item, List extends string>(
    name: string,
    list: List,
    lookup: Lookup,
    options?: CallOptions,
  ): AsyncGenerator<Item> {
    const request = { ...lookup, pageSize: lookup.pageSize ?? PAGE_SIZE, pageToken: '' };
    do {
      const page = await this.#read<Record<List, Item[]> & { nextPageToken: string }>(name, request, options);
      yield* page[list];
      request.pageToken = page.nextPageToken;
    } while (request.pageToken);
  }
}
