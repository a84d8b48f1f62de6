import { parseCursor } from '#libs/store/checkpoints';
import type { Snapshot } from '#libs/read/checks';
import type { ExplainEvent } from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import type { Relationship } from '#libs/policy/domain';
import { eventsThatWrote, type LoggedEvent } from '#libs/store/event-log';
import { PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { encodeRelationship, type Tuple } from '#libs/infra/spicedb';
import { actorShownTo, type Caller } from '#libs/infra/transport';

/** The event that made a relationship, if it is still on record as having done so. */
export type Origins = (relationship: Relationship | undefined) => ExplainEvent | undefined;

export async function findOrigins(
  sql: Sql,
  { tenant, provenance }: Snapshot,
  caller: Caller,
  relationships: readonly Relationship[],
): Promise<Origins> {
  const wanted = relationships.map((it) => {
    const tuple = encodeRelationship(tenant, it);
    return splitRef(it.resource).type === 'platform'
      ? { log: PLATFORM_STREAM, tuple, newest: parseCursor(provenance?.platformCursor ?? '')?.position }
      : { log: tenant, tuple, newest: provenance?.position };
  });
  return originsIn(await eventsThatWrote(sql, wanted), tenant, caller);
}

export function originsIn(events: ReadonlyMap<Tuple, LoggedEvent>, tenant: string, caller: Caller): Origins {
  return (relationship) => {
    const event = relationship && events.get(encodeRelationship(tenant, relationship));
    if (!event) return undefined;
    const { type, position, time, actor } = event;
    return { type, position, actor: actorShownTo(caller, actor), time };
  };
}
