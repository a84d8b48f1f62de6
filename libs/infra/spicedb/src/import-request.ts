import protobuf from 'protobufjs';
import { toRelationship, type Tuple } from './tuples.js';

// The part of authzed.api.v1 that an import uses. authzed-node's own encoder takes several times as long over it.
const REQUEST = protobuf
  .parse(
    `syntax = "proto3";
    message Request { repeated Relationship relationships = 1; }
    message Relationship { Reference resource = 1; string relation = 2; Subject subject = 3; }
    message Subject { Reference object = 1; string optional_relation = 2; }
    message Reference { string object_type = 1; string object_id = 2; }`,
  )
  .root.lookupType('Request');

export const IMPORT_METHOD = '/authzed.api.v1.PermissionsService/ImportBulkRelationships';

/** One ImportBulkRelationshipsRequest, as it goes over the wire. */
export function encodeImportRequest(tuples: readonly Tuple[]): Buffer {
  return Buffer.from(REQUEST.encode({ relationships: tuples.map(toRelationship) }).finish());
}
