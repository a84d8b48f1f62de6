import type { v1 } from '@authzed/authzed-node';
import type { ClientReadableStream, Metadata } from '@grpc/grpc-js';
import type { Tuple } from './tuples.js';

export interface UnaryCalls {
  checkPermission: [v1.CheckPermissionRequest, v1.CheckPermissionResponse];
  checkBulkPermissions: [v1.CheckBulkPermissionsRequest, v1.CheckBulkPermissionsResponse];
  writeRelationships: [v1.WriteRelationshipsRequest, v1.WriteRelationshipsResponse];
  writeSchema: [v1.WriteSchemaRequest, v1.WriteSchemaResponse];
  diffSchema: [v1.DiffSchemaRequest, v1.DiffSchemaResponse];
  readSchema: [v1.ReadSchemaRequest, v1.ReadSchemaResponse];
}

export type OpenStream<T> = (client: v1.PermissionsServiceClient, metadata: Metadata) => ClientReadableStream<T>;

/** The way to one SpiceDB: a server, or the library in this process. */
export interface Connection {
  readonly embedded: boolean;
  readonly connected: boolean;
  /** Makes a streaming call, which goes over gRPC either way. `revision` is the one that it reads, if it names one. */
  stream<T>(open: OpenStream<T>, revision?: string): ClientReadableStream<T>;
  /** The release that a server says it is, if it says. */
  version?(timeoutMs: number): Promise<string | undefined>;
  unary<M extends keyof UnaryCalls>(method: M, request: UnaryCalls[M][0], timeoutMs: number): Promise<UnaryCalls[M][1]>;
  /** A server's bulk import, which stores all of the parts or none. */
  import?(parts: readonly (readonly Tuple[])[], deadline: number): Promise<void>;
  close(): Promise<void>;
}
