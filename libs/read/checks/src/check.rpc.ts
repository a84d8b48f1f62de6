import { Injectable } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type * as Api from '#libs/infra/contract';
import { type Call, Rpc } from '#libs/infra/transport';
import {
  BatchCheckQuery,
  CheckQuery,
  ListPermissionsQuery,
  LookupResourcesQuery,
  LookupSubjectsQuery,
} from './queries.js';

@Injectable()
export class CheckRpc {
  constructor(private readonly bus: QueryBus) {}

  @Rpc('CheckService.Check', { path: '/v1/check', scopes: ['check'] })
  check(request: Api.CheckRequest, { caller }: Call): Promise<Api.CheckResponse> {
    return this.bus.execute(new CheckQuery(request, caller));
  }

  @Rpc('CheckService.BatchCheck', { path: '/v1/check/batch', scopes: ['check'] })
  batchCheck(request: Api.BatchCheckRequest, { caller }: Call): Promise<Api.BatchCheckResponse> {
    return this.bus.execute(new BatchCheckQuery(request, caller));
  }

  @Rpc('CheckService.ListPermissions', { path: '/v1/permissions', scopes: ['check'] })
  listPermissions(request: Api.ListPermissionsRequest, { caller }: Call): Promise<Api.ListPermissionsResponse> {
    return this.bus.execute(new ListPermissionsQuery(request, caller));
  }

  @Rpc('CheckService.LookupResources', { path: '/v1/lookup/resources', scopes: ['check'], abandonable: true })
  lookupResources(request: Api.LookupResourcesRequest, { caller, signal }: Call): Promise<Api.LookupResourcesResponse> {
    return this.bus.execute(new LookupResourcesQuery(request, caller, signal));
  }

  @Rpc('CheckService.LookupSubjects', { path: '/v1/lookup/subjects', scopes: ['check'], abandonable: true })
  lookupSubjects(request: Api.LookupSubjectsRequest, { caller, signal }: Call): Promise<Api.LookupSubjectsResponse> {
    return this.bus.execute(new LookupSubjectsQuery(request, caller, signal));
  }
}
