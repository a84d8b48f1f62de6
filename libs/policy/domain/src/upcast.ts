import type { DomainEvent } from './event.js';

/** Rewrites an event of one version as the next version would have recorded it. It must be pure. */
export type Upcaster = (event: DomainEvent) => DomainEvent;

/**
 * Stored events are not migrated, so a change to the shape of an existing event adds a step here: the first takes
 * version 1 to 2, and so on. New kinds of event and new optional fields need none.
 */
const UPCASTERS: readonly Upcaster[] = [];

/** The version of the events that this release records. */
export const EVENT_VERSION = UPCASTERS.length + 1;

/** A stored event in the shape of the newest version; undefined if a later release recorded it. */
export function upcast<E extends DomainEvent & { readonly version: number }>(
  stored: E,
  upcasters = UPCASTERS,
): E | undefined {
  const version = upcasters.length + 1;
  if (stored.version === version) return stored;
  if (!(stored.version >= 1 && stored.version < version)) return undefined;
  const { type, data, previous, derived, ...envelope } = stored;
  const event = upcasters
    .slice(stored.version - 1)
    .reduce<DomainEvent>((it, step) => step(it), { type, data, previous, derived });
  return { ...envelope, ...event, version } as E;
}
