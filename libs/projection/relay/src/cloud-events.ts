import type { Message } from 'kafkajs';
import type { LoggedEvent, LogPosition } from '#libs/store/event-log';
import { EVENT_TYPE_PREFIX } from '#libs/infra/kafka';
import { isRecord, parseStrictJson } from '#libs/shared/kernel';

/** These fit a broker's default limit of 1 MiB, as an event is under 10 KiB. A lower limit splits them further. */
export const EVENTS_PER_SEND = 100;

/**
 * An event as a CloudEvent in structured mode. The same event always gives the same record. One that is too large for
 * the topic goes `truncated`, without its data, because a gap would keep the tenant's later revocations from SpiceDB.
 */
export function toRecord(event: LoggedEvent, truncated = false): Message {
  const { tenant, position, batch, previous } = event;
  return {
    key: tenant,
    headers: { 'content-type': 'application/cloudevents+json; charset=UTF-8' },
    value: JSON.stringify({
      specversion: '1.0',
      id: `${batch}/${position}`,
      source: `/hallpass/${tenant}`,
      type: EVENT_TYPE_PREFIX + event.type,
      time: event.time,
      datacontenttype: 'application/json',
      tenant,
      // Text, because a CloudEvents integer has 32 bits.
      position: String(position),
      batch,
      endsbatch: event.endsBatch,
      actor: event.actor,
      keyid: event.key,
      origin: event.source,
      ...(truncated ? { truncated } : { data: { ...event.data, previous } }),
    }),
  };
}

/** The position that a record announces, if it is one of ours and ends a batch. */
export function batchEndOf(value: Buffer | null): LogPosition | undefined {
  let event: unknown;
  try {
    event = parseStrictJson(String(value), 'the record');
  } catch {
    return undefined;
  }
  if (!isRecord(event) || event.endsbatch !== true) return undefined;
  const { tenant, position } = event;
  if (typeof tenant !== 'string' || !/^[\w-]{1,63}$/.test(tenant)) return undefined;
  return typeof position === 'string' && /^\d{1,15}$/.test(position)
    ? { tenant, position: Number(position) }
    : undefined;
}
