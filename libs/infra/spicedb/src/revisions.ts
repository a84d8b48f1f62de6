import protobuf from 'protobufjs';

const TOKEN = protobuf
  .parse('syntax = "proto3"; message Token { V1 v1 = 3; } message V1 { string revision = 1; string datastore = 2; }')
  .root.lookupType('Token');

export interface DecodedRevision {
  /** In the datastore's own notation. */
  readonly revision: string;
  /** The start of the id of the datastore that issued it. */
  readonly datastore: string;
}

/** SpiceDB does not promise this layout, so no answer may depend on it. Undefined if a token has another. */
export function decodeRevision(token: string): DecodedRevision | undefined {
  try {
    return (TOKEN.decode(Buffer.from(token, 'base64')) as { v1?: DecodedRevision | null }).v1 ?? undefined;
  } catch {
    return undefined;
  }
}

export type Engine = 'postgres' | 'mysql' | 'cockroachdb' | 'memory or spanner' | 'unknown';

/** SpiceDB's API does not name its datastore engine, but each writes revisions in its own way. */
export function engineOf(token: string): Engine {
  const revision = decodeRevision(token)?.revision;
  if (!revision) return 'unknown';
  if (/^\d+\.\d+$/.test(revision)) return 'cockroachdb';
  if (/^\d{19}$/.test(revision)) return 'memory or spanner';
  return /^\d+$/.test(revision) ? 'mysql' : 'postgres';
}
