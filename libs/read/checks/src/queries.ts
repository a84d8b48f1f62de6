import { Query } from '@nestjs/cqrs';
import type * as Api from '#libs/infra/contract';
import type { Caller } from '#libs/infra/transport';

/** A read request, with the key that sent it. */
export abstract class ReadQuery<Request, Response> extends Query<Response> {
  constructor(
    readonly request: Request,
    readonly caller: Caller,
    /** Aborted when the caller goes away. */
    readonly signal?: AbortSignal,
  ) {
    super();
  }
}

export class CheckQuery extends ReadQuery<Api.CheckRequest, Api.CheckResponse> {}
export class BatchCheckQuery extends ReadQuery<Api.BatchCheckRequest, Api.BatchCheckResponse> {}
export class ListPermissionsQuery extends ReadQuery<Api.ListPermissionsRequest, Api.ListPermissionsResponse> {}
export class LookupResourcesQuery extends ReadQuery<Api.LookupResourcesRequest, Api.LookupResourcesResponse> {}
export class LookupSubjectsQuery extends ReadQuery<Api.LookupSubjectsRequest, Api.LookupSubjectsResponse> {}
