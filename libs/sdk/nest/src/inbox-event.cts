import type { EventFields } from '../../client/src/index.cjs';

interface Attributes {
  /** Hallpass records each id of a source once. Made for each call by default. */
  id: string;
  /** The module's `tenant` by default. */
  tenant: string;
  /** The inbox option's `source` by default. */
  source: string;
  /** When it happened, in RFC 3339; now by default. It orders a grant against revocations that were sent apart. */
  time: string;
}

/** Something that happened in your service. `data` has the fields of the command that records it. */
export type InboxEvent = {
  [Name in keyof EventFields]: { type: Name; data: EventFields[Name] } & Partial<Attributes>;
}[keyof EventFields];

export type CompleteEvent = InboxEvent & Attributes;

export interface InboxResult {
  source: string;
  id: string;
  /** Kafka can only say `queued`. */
  outcome: 'applied' | 'duplicate' | 'dead' | 'queued';
  /** If applied or a duplicate: what a read can pass as `atLeast`. */
  token: string;
  /** If dead: the id that `hallpass dlq` shows, the status that the same command would have got, and why. */
  deadLetter: number;
  code: string;
  reason: string;
}

export interface InboxResponse {
  /** One for each event, in order. */
  results: InboxResult[];
  /** True once every read reflects what was applied. Never over Kafka. */
  visible: boolean;
}

/** A way to the inbox. If `send` fails, some of the first events may have arrived, and all can be sent again. */
export interface InboxTransport {
  send(events: readonly CompleteEvent[]): Promise<InboxResponse>;
  close(): Promise<void>;
}

/** The event as a CloudEvent in JSON. */
export function toCloudEvent({ id, source, type, time, tenant, data }: CompleteEvent): string {
  return JSON.stringify({ specversion: '1.0', id, source, type: `hallpass.v1.${type}`, time, tenant, data });
}

/** RFC 3339 for a number of microseconds since 1970. */
export function formatMicroseconds(time: number): string {
  return new Date(Math.floor(time / 1000)).toISOString().replace('Z', `${String(time % 1000).padStart(3, '0')}Z`);
}

const EVENTS_PER_SEND = 100;
/** Half of what a Kafka broker takes by default. */
const BYTES_PER_SEND = 512 * 1024;

/** Cuts events into runs that are small enough for one request, and quick enough for its deadline. */
export function* runsOf(events: readonly CompleteEvent[]): Generator<CompleteEvent[]> {
  let [run, bytes]: [CompleteEvent[], number] = [[], 0];
  for (const event of events) {
    const size = Buffer.byteLength(toCloudEvent(event));
    if (run.length === EVENTS_PER_SEND || (run.length > 0 && bytes + size > BYTES_PER_SEND)) {
      yield run;
      [run, bytes] = [[], 0];
    }
    run.push(event);
    bytes += size;
  }
  if (run.length > 0) yield run;
}
