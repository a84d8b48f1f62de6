import type { v1 } from '@authzed/authzed-node';
import type { Metadata } from '@grpc/grpc-js';

export interface UnaryCalls {
  checkPermission: [v1.CheckPermissionRequest, v1.CheckPermissionResponse];
  checkBulkPermissions: [v1.CheckBulkPermissionsRequest, v1.CheckBulkPermissionsResponse];
  writeRelationships: [v1.WriteRelationshipsRequest, v1.WriteRelationshipsResponse];
  writeSchema: [v1.WriteSchemaRequest, v1.WriteSchemaResponse];
  diffSchema: [v1.DiffSchemaRequest, v1.DiffSchemaResponse];
  readSchema: [v1.ReadSchemaRequest, v1.ReadSchemaResponse];
}

/** The way to one SpiceDB: a server, or the library in this process. */
export interface Connection {
  readonly embedded: boolean;
  readonly connected: boolean;
  /** For the streaming calls, which go over gRPC either way. */
  readonly streams: v1.PermissionsServiceClient;
  readonly metadata: Metadata;
  unary<M extends keyof UnaryCalls>(method: M, request: UnaryCalls[M][0], timeoutMs: number): Promise<UnaryCalls[M][1]>;
  close(): Promise<void>;
}
