import type * as Api from '#libs/infra/contract';

/** Every call that the console makes, by its path under /v1/: the request and the answer. None changes anything. */
export interface Routes {
  'keys/caller': [Api.GetCallerRequest, Api.GetCallerResponse];
  schema: [Api.GetSchemaRequest, Api.GetSchemaResponse];
  'catalog/references': [Api.FindReferencesRequest, Api.FindReferencesResponse];
  'catalog/tenants': [Api.FindTenantsRequest, Api.FindTenantsResponse];
  check: [Api.CheckRequest, Api.CheckResponse];
  explain: [Api.ExplainRequest, Api.ExplainResponse];
  'lookup/resources': [Api.LookupResourcesRequest, Api.LookupResourcesResponse];
  'lookup/subjects': [Api.LookupSubjectsRequest, Api.LookupSubjectsResponse];
  'history/check': [Api.CheckAtRequest, Api.CheckAtResponse];
  'history/lookup/resources': [Api.LookupResourcesAtRequest, Api.LookupResourcesAtResponse];
  'history/lookup/subjects': [Api.LookupSubjectsAtRequest, Api.LookupSubjectsAtResponse];
  events: [Api.ListEventsRequest, Api.ListEventsResponse];
  status: [Api.GetStatusRequest, Api.GetStatusResponse];
  verify: [Api.VerifyRequest, Api.VerifyResponse];
  'dead-letters/list': [Api.ListDeadLettersRequest, Api.ListDeadLettersResponse];
}

export type RequestOf<R extends keyof Routes> = Partial<Routes[R][0]>;
export type AnswerOf<R extends keyof Routes> = Routes[R][1];
