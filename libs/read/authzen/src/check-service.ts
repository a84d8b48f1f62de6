import type * as Api from '#libs/infra/contract';
import type { Caller, Dispatcher } from '#libs/infra/transport';
import type { Freshness } from './request.js';

interface Methods {
  BatchCheck: [Api.BatchCheckRequest, Api.BatchCheckResponse];
  ListPermissions: [Api.ListPermissionsRequest, Api.ListPermissionsResponse];
  LookupResources: [Api.LookupResourcesRequest, Api.LookupResourcesResponse];
  LookupSubjects: [Api.LookupSubjectsRequest, Api.LookupSubjectsResponse];
}

/** CheckService for one request. It goes through the dispatcher, so the key's limits and load shedding hold. */
export class CheckService {
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly caller: Caller,
    readonly tenant: string,
    private readonly freshness: Freshness,
    /** Aborted when the caller goes away. */
    private readonly signal: AbortSignal,
  ) {}

  call<M extends keyof Methods>(
    method: M,
    request: Omit<Methods[M][0], 'tenant' | keyof Freshness>,
  ): Promise<Methods[M][1]> {
    const endpoint = this.dispatcher.endpoints.get(`CheckService.${method}`);
    if (!endpoint) throw new Error(`this process does not serve ${method}`);
    const message = { ...request, ...this.freshness, tenant: this.tenant };
    return this.dispatcher.call(endpoint, message, this.caller, undefined, this.signal) as Promise<Methods[M][1]>;
  }

  /** Fails as any question would, for its key, tenant or freshness. */
  async admit(): Promise<void> {
    await this.call('BatchCheck', { checks: [] });
  }
}
