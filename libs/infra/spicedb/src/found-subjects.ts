import { v1 } from '@authzed/authzed-node';
import protobuf from 'protobufjs';

/**
 * The two fields that Hallpass reads of a LookupSubjectsResponse. Building an index takes millions of those messages, and
 * authzed-node's decoder, which reads all their fields, would take most of the time.
 */
const RESPONSE = protobuf
  .parse(
    `syntax = "proto3";
     message Response { Subject subject = 6; }
     message Subject { string id = 1; int32 permissionship = 2; }`,
  )
  .root.lookupType('Response');

export interface FoundSubject {
  readonly subject?: { readonly id: string; readonly permissionship: v1.LookupPermissionship } | null;
}

export const LOOKUP_SUBJECTS = {
  path: `/${v1.PermissionsService.typeName}/LookupSubjects`,
  serialize: (request: v1.LookupSubjectsRequest): Buffer => Buffer.from(v1.LookupSubjectsRequest.toBinary(request)),
  deserialize: (bytes: Buffer): FoundSubject => RESPONSE.decode(bytes) as FoundSubject,
};
