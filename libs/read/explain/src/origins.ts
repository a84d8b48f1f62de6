import { parseCursor } from '#libs/store/checkpoints';
import type { Snapshot } from '#libs/read/checks';
import type { ExplainEvent } from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import type { Relationship } from '#libs/policy/domain';
import { EVENT_COLUMNS, type EventRow, toLoggedEvent } from '#libs/store/event-log';
import { PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { encodeRelationship } from '#libs/infra/spicedb';
import { actorShownTo, type Caller } from '#libs/infra/transport';

// A row that is newer than the snapshot is about a later grant of the same thing.
const ORIGINS = `
  SELECT r.tuple, ${EVENT_COLUMNS}
  FROM jsonb_to_recordset($1::text::jsonb) AS wanted(log text, tuple text, newest bigint),
    LATERAL (SELECT * FROM relationships WHERE tenant = wanted.log AND tuple = wanted.tuple LIMIT 1) r,
    LATERAL (SELECT * FROM events WHERE tenant = r.tenant AND position = r.position LIMIT 1) e
  WHERE r.position <= wanted.newest`;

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
  const rows =
    wanted.length > 0 ? await sql.query<EventRow & { tuple: string }>(ORIGINS, [JSON.stringify(wanted)]) : [];
  const events = new Map(rows.map((row) => [row.tuple, toLoggedEvent(row)]));
  return (relationship) => {
    const event = relationship && events.get(encodeRelationship(tenant, relationship));
    if (!event) return undefined;
    const { type, position, time, actor } = event;
    return { type, position, actor: actorShownTo(caller, actor), time };
  };
}
