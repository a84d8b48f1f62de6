import { ref } from '#libs/shared/kernel';
import type { DomainEvent } from './event.js';

/** What an event says of an API key. Never its secret, nor the hash of that. */
export type KeyData = {
  readonly id: string;
  readonly name: string;
  readonly scopes: readonly string[];
  /** The tenant that the key is bound to. */
  readonly tenant?: string;
  readonly expireTime?: string;
};

export type SchemaData = {
  readonly version: number;
  readonly origin: string;
  /** The SHA-256 of the text that SpiceDB holds. */
  readonly hash: string;
};

/**
 * A change of a key or of the schema. Such events stand in the platform's log for the audit trail alone: keys and
 * schemas have tables of their own, so the events set no fact and write no relationship.
 */
export type AdministrationEvent =
  | { readonly type: 'KeyCreated' | 'KeyRevoked'; readonly data: KeyData }
  | { readonly type: 'SchemaChanged'; readonly data: SchemaData };

export const ADMINISTRATION_EVENTS: readonly string[] = ['KeyCreated', 'KeyRevoked', 'SchemaChanged'];

/** The types of the `type:id`s by which those events are found, besides `tenant`. */
export const ADMINISTRATION_TYPES: readonly string[] = ['api_key', 'schema'];

export function isAdministration(event: DomainEvent): event is AdministrationEvent {
  return ADMINISTRATION_EVENTS.includes(event.type);
}

export function administered({ type, data }: AdministrationEvent): string[] {
  if (type === 'SchemaChanged') return [ref('schema', String(data.version))];
  return [ref('api_key', data.id), ...(data.tenant ? [ref('tenant', data.tenant)] : [])];
}
