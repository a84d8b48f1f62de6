import type { Sql } from '#libs/infra/database';
import { encodeRelationship, updatesOf } from '#libs/infra/spicedb';
import type { Caller } from '#libs/infra/transport';
import { policy } from '#libs/policy/bundled';
import type { Relationship } from '#libs/policy/domain';
import { momentOf, PastLog } from '#libs/read/history';
import { PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { eventsThatWrote, type LoggedEvent } from '#libs/store/event-log';
import { type Origins, originsIn } from '../origins.js';

/** The event is looked for among this many of the newest about each end of the relationship, and about both. */
const EVENTS_READ = 1000;

/** The last event that wrote a relationship. Such an event names one of its ends, and mostly both. */
async function search(
  log: PastLog,
  tuple: string,
  { resource, subject }: Relationship,
): Promise<LoggedEvent | undefined> {
  const writes = (event: LoggedEvent): boolean =>
    updatesOf(policy, log.name, event).some((update) => update.present && update.tuple === tuple);
  let found: LoggedEvent | undefined;
  for (const about of [[resource, subject], [resource], [subject]])
    found = (await log.newest({ about, types: [] }, EVENTS_READ, found?.position)).find(writes) ?? found;
  return found;
}

/** The `relationships` table names the event of a relationship that has stood ever since. The log has the others. */
export async function findPastOrigins(
  sql: Sql,
  own: PastLog,
  caller: Caller,
  relationships: readonly Relationship[],
): Promise<Origins> {
  const platform =
    own.name === PLATFORM_STREAM
      ? own
      : new PastLog(sql, PLATFORM_STREAM, await momentOf(sql, PLATFORM_STREAM, { time: own.moment.time }));
  const wanted = new Map(relationships.map((it) => [encodeRelationship(own.name, it), it]));
  const logOf = ({ resource }: Relationship): PastLog => (splitRef(resource).type === 'platform' ? platform : own);
  const events = await eventsThatWrote(
    sql,
    [...wanted].map(([tuple, it]) => ({ tuple, log: logOf(it).name, newest: logOf(it).moment.position })),
  );
  for (const [tuple, relationship] of wanted) {
    const event = events.get(tuple) ?? (await search(logOf(relationship), tuple, relationship));
    if (event) events.set(tuple, event);
  }
  return originsIn(events, own.name, caller);
}
