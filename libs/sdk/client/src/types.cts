/* eslint-disable @typescript-eslint/no-redundant-type-constituents -- AddedPermissions is empty only until added to */
import type { CommandFields } from './generated/commands.cjs';
import type { BundledPermissions, Subject } from './generated/schema.cjs';

export type { Subject };

/**
 * What your schema has beyond the bundled one, by resource type:
 *
 *     declare module 'hallpass/client' {
 *       interface AddedPermissions { course: 'archive' | 'pin' }
 *     }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface AddedPermissions {}

export type ResourceType = keyof BundledPermissions | keyof AddedPermissions;

export type Resource<T extends ResourceType = ResourceType> = `${T}:${string}`;

type Of<Permissions, T> = Permissions[T & keyof Permissions];

export type Permission<T extends ResourceType> = Of<BundledPermissions, T> | Of<AddedPermissions, T>;

/** A resource with one of the permissions of its type. */
export type Target = { [T in ResourceType]: { resource: Resource<T>; permission: Permission<T> } }[ResourceType];

export type Question = { subject: Subject } & Target;

export type Command = { [Name in keyof CommandFields]: { type: Name } & CommandFields[Name] }[keyof CommandFields];

export interface ClientOptions {
  /** The gRPC `host:port` of Hallpass. A client that only reads may name a check service. */
  address: string;
  /** Where reads go, if not to `address`. */
  checkAddress?: string;
  apiKey: string;
  /** The tenant of requests that name none. A key that is bound to a tenant needs neither. */
  tenant?: string;
  /** On by default, except toward loopback. `ca` is the PEM of the authority that signed the server's certificate. */
  tls?: boolean | { ca: string | Uint8Array };
  /** The deadline of a call, with its retries: 5 s for a read, 10 s with `atLeast`, and 30 s for commands. */
  timeoutMs?: number;
  /** How often a call that fails UNAVAILABLE is tried again; 3 by default. */
  retries?: number;
}

export interface CallOptions {
  /** In a lookup, the deadline of each page. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface Read {
  tenant?: string;
  /** A token from `execute`: waits for that write. */
  atLeast?: string;
  /** `fast` may be up to a second older. */
  consistency?: 'full' | 'fast';
}

export interface Lookup extends Read {
  /** How many matches are fetched at a time; 1,000 by default. */
  pageSize?: number;
}

/** Each is a `type:id`. For a user, the grants of their groups and teams are listed too. */
export type GrantFilter = { subject: string; resource?: string } | { subject?: string; resource: string };

export interface Batch {
  tenant?: string;
  /** Who must hold what each command asks. Leave the property out to speak as a system of record. */
  actor?: `user:${string}` | `system_admin:${string}`;
  commands: readonly Command[];
  /** Made for each call by default. Give your own to make a retry safe across calls or restarts. */
  idempotencyKey?: string;
  /** The system that the commands come from, kept with their events. */
  source?: string;
}
