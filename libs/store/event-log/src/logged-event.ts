import type { DomainEvent } from '#libs/policy/domain';

/** Who recorded a batch. */
export interface Origin {
  readonly actor?: string;
  /** The id of the calling key. */
  readonly key: string;
  /** The system that the caller says it speaks for. */
  readonly source?: string;
}

export interface LoggedEvent extends DomainEvent, Origin {
  readonly tenant: string;
  readonly position: number;
  readonly version: number;
  /** Random, and shared by the events that were recorded together. */
  readonly batch: string;
  readonly endsBatch: boolean;
  /** ISO 8601, by the database's clock. Never earlier than the tenant's previous event. */
  readonly time: string;
}
