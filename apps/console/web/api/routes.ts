import type * as Api from '#libs/infra/contract';

/** A command as the HTTP API takes it: its `type` beside its fields. */
export type CommandJson = Readonly<Record<string, string | undefined>>;

/** Every call that the console makes, by its path under /v1/: the request and the answer. Only `commands` changes access. */
export interface Routes {
  'keys/caller': [Api.GetCallerRequest, Api.GetCallerResponse];
  schema: [Api.GetSchemaRequest, Api.GetSchemaResponse];
  'schema/versions': [Api.ListSchemaVersionsRequest, Api.ListSchemaVersionsResponse];
  'catalog/types': [Api.ListTypesRequest, Api.ListTypesResponse];
  'catalog/counts': [Api.CountObjectsRequest, Api.CountObjectsResponse];
  'catalog/objects': [Api.ListObjectsRequest, Api.ListObjectsResponse];
  'catalog/children': [Api.ListChildrenRequest, Api.ListChildrenResponse];
  'catalog/object': [Api.GetObjectRequest, Api.GetObjectResponse];
  'catalog/references': [Api.FindReferencesRequest, Api.FindReferencesResponse];
  'catalog/tenants': [Api.FindTenantsRequest, Api.FindTenantsResponse];
  grants: [Api.ListGrantsRequest, Api.ListGrantsResponse];
  'grants/roles': [Api.ListRolesRequest, Api.ListRolesResponse];
  'grants/members': [Api.ListMembersRequest, Api.ListMembersResponse];
  'grants/command': [Api.GetGrantCommandRequest, Api.GetGrantCommandResponse];
  commands: [Omit<Api.ExecuteRequest, 'commands'> & { commands: CommandJson[] }, Api.ExecuteResponse];
  check: [Api.CheckRequest, Api.CheckResponse];
  explain: [Api.ExplainRequest, Api.ExplainResponse];
  'lookup/resources': [Api.LookupResourcesRequest, Api.LookupResourcesResponse];
  'lookup/subjects': [Api.LookupSubjectsRequest, Api.LookupSubjectsResponse];
  'history/explain': [Api.ExplainAtRequest, Api.ExplainAtResponse];
  'history/lookup/resources': [Api.LookupResourcesAtRequest, Api.LookupResourcesAtResponse];
  'history/lookup/subjects': [Api.LookupSubjectsAtRequest, Api.LookupSubjectsAtResponse];
  events: [Omit<Api.ListEventsRequest, 'filter'> & { filter: Partial<Api.EventFilter> }, Api.ListEventsResponse];
  status: [Api.GetStatusRequest, Api.GetStatusResponse];
  verify: [Api.VerifyRequest, Api.VerifyResponse];
  'dead-letters/list': [Api.ListDeadLettersRequest, Api.ListDeadLettersResponse];
}

export type RequestOf<R extends keyof Routes> = Partial<Routes[R][0]>;
export type AnswerOf<R extends keyof Routes> = Routes[R][1];
