import { hash } from 'node:crypto';
import type { InboundRecord } from '#libs/infra/kafka';
import type { NewLetter } from './dead-letter-table.js';
import { KEY_TENANT, type RawMessage, rawMessageOf, type Reading, readMessage } from './message.js';
import { HTTP_PARTITION } from './revocation-table.js';

/** The time of each revocation that an HTTP request has brought so far, by tenant, fact and aspect. */
export type RequestRevocations = Map<string, bigint>;

/** Where a message came, which says what it is known to be later than. */
export interface Place {
  readonly partition: number;
  /** A Kafka record's, in milliseconds. */
  readonly timestamp?: string;
  /** Set for HTTP, and shared by the events of one request. */
  readonly request?: RequestRevocations;
}

/** One message, whichever way it came. */
export interface Arrival extends Pick<NewLetter, 'delivery' | 'origin'> {
  readonly message: RawMessage;
  readonly reading: Reading;
  readonly place: Place;
}

export function arrivalOfRecord(record: InboundRecord): Arrival {
  const { partition, offset, timestamp } = record;
  const message = rawMessageOf(record);
  const read = readMessage(message);
  const origin = `${partition}:${offset}`;
  return {
    message,
    reading: { ...read, request: record.unreadable ?? read.request },
    place: { partition, timestamp },
    origin,
    // Offsets start again in a topic that was made anew, so the place alone does not identify a record.
    delivery: `${origin} ${timestamp} ${hash('sha256', message.value, 'base64url')}`,
  };
}

/** The messages of one HTTP request, which came with this key. */
export function arrivalsOfRequest(messages: readonly RawMessage[], key: { keyId: string; tenant?: string }): Arrival[] {
  const place = { partition: HTTP_PARTITION, request: new Map<string, bigint>() };
  return messages.map(({ headers, value }) => {
    const message = { headers: key.tenant === undefined ? headers : { ...headers, [KEY_TENANT]: key.tenant }, value };
    // A request has no offset, so its content identifies it. A retry differs from the first try only in its trace.
    const lasting = Object.entries(message.headers).filter(([name]) => !name.endsWith('traceparent'));
    const content = Buffer.concat([Buffer.from(JSON.stringify(lasting.sort())), value]);
    const delivery = `http ${hash('sha256', content, 'base64url')}`;
    return { message, reading: readMessage(message, key.keyId), place, origin: 'http', delivery };
  });
}
