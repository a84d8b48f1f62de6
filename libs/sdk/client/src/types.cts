/* eslint-disable @typescript-eslint/no-redundant-type-constituents, @typescript-eslint/no-empty-object-type, @typescript-eslint/no-duplicate-type-constituents -- two interfaces are empty only until added to */
import type { CommandFields } from './generated/commands.cjs';
import type { BundledPermissions, Subject } from './generated/schema.cjs';

export type { Subject };

/** Like `HallpassPermissions`, for a `declare module` that names this package. */
export interface AddedPermissions {}

declare global {
  /**
   * What your schema has beyond the bundled one, by resource type. `hallpass schema types` writes it. It is global, so
   * that one file serves `hallpass-client` and `hallpass/client` alike.
   *
   *     declare global {
   *       interface HallpassPermissions { course: 'archive' | 'pin' }
   *     }
   */
  interface HallpassPermissions {}
}

export type ResourceType = keyof BundledPermissions | keyof AddedPermissions | keyof HallpassPermissions;

export type Resource<T extends ResourceType = ResourceType> = `${T}:${string}`;

type Of<Permissions, T> = Permissions[T & keyof Permissions];

export type Permission<T extends ResourceType> =
  Of<BundledPermissions, T> | Of<AddedPermissions, T> | Of<HallpassPermissions, T>;

/** A resource with one of the permissions of its type. */
export type Target = { [T in ResourceType]: { resource: Resource<T>; permission: Permission<T> } }[ResourceType];

export type Question = { subject: Subject } & Target;

/** Whether a subject holds a role, as `listGrants` names it, in any way. */
export interface RoleQuestion {
  subject: Subject;
  role: string;
  resource: string;
}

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

export interface ItemFilter<Item, T extends ResourceType> extends Read {
  subject: Subject;
  permission: Permission<T>;
  type: T;
  /** Gives an item's id in Hallpass, without the type. */
  id: (item: Item) => string | number;
}

export interface Past {
  tenant?: string;
  /** A day (`2027-03-09`, its end in UTC), an ISO 8601 time with its zone, or a position in the log (`'1042'`). */
  at: string;
  /** Asks under the schema that was in force then, and not under today's. */
  schemaThen?: boolean;
}

export interface EventQuery {
  tenant?: string;
  /** An event must match every field that is set. `since` and `until` are days or ISO 8601 times. */
  filter?: {
    subject?: string;
    resource?: string;
    actor?: string;
    types?: readonly string[];
    since?: string;
    until?: string;
    keyId?: string;
    /** The changes of the schema and of the tenant's keys instead. */
    administration?: boolean;
  };
  newestFirst?: boolean;
  /** Only events after this position. */
  after?: number;
  pageSize?: number;
}

/** The text of an extension or of a whole schema, and not its path. */
export type SchemaChange = ({ extension: string } | { text: string }) & {
  /** What messages call the text. */
  fileName?: string;
  acceptWarnings?: boolean;
  /** Refuses unless this version is in force. */
  ifVersion?: number;
};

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
