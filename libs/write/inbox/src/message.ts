import type { CommandType } from '#libs/policy/domain';
import { EVENT_TYPE_PREFIX, type InboundRecord } from '#libs/infra/kafka';
import {
  decodeText,
  denied,
  HallpassError,
  idProblem,
  invalid,
  isRecord,
  JsonSyntaxError,
  located,
  messageOf,
  parseId,
  parseStrictJson,
  parseTenant,
  quote,
  refuseLaterVersion,
  suggest,
} from '#libs/shared/kernel';
import type { Batch } from '#libs/write/pipeline';
import { policy } from '#libs/policy/bundled';
import { NO_PRECEDENCE, type Precedence, precedenceOf } from './precedence.js';

export const MAX_MESSAGE_BYTES = 64 * 1024;
const LONGEST_HEADER = 2000;
const BINARY_ATTRIBUTES = ['specversion', 'id', 'source', 'type', 'tenant', 'time', 'traceparent'];
const HEADERS = ['content-type', 'traceparent', ...BINARY_ATTRIBUTES.map((name) => `ce_${name}`)];
/** Stored with a dead letter in place of a second value of one header, so that a redrive refuses it as well. */
const REPEATED = 'hallpass_repeated_header';
/** The tenant of the key that an event came with over HTTP. It is the event's, unless the event names one. */
export const KEY_TENANT = 'hallpass_key_tenant';

/** The key that events from Kafka name as their caller. */
const INBOX_KEY = 'inbox';

const COMMAND_OF_EVENT = new Map([...policy.commands.values()].map((type) => [type.event, type]));

export interface RawMessage {
  readonly headers: Readonly<Record<string, string>>;
  readonly value: Uint8Array;
}

/** As much as could be read of a message; the rest is empty. */
export interface Envelope {
  readonly tenant: string;
  readonly type: string;
  readonly source: string;
  readonly eventId: string;
  readonly time: string;
  readonly precedence: Precedence;
  /** The command that the message seems to mean, with its fields unchecked. */
  readonly meant?: { readonly type: CommandType; readonly fields: Readonly<Record<string, unknown>> };
  readonly traceparent?: string;
}

export const NO_ENVELOPE: Envelope = {
  tenant: '',
  type: '',
  source: '',
  eventId: '',
  time: '',
  precedence: NO_PRECEDENCE,
};

/** A batch of one command, and the key under which it counts as received. */
export interface Request {
  readonly batch: Batch;
  readonly receiptKey: string;
}

export interface Reading extends Envelope {
  readonly request: Request | HallpassError;
}

export function rawMessageOf({ headers = {}, value }: Pick<InboundRecord, 'headers' | 'value'>): RawMessage {
  const known: Record<string, string> = {};
  for (const [spelling, values] of Object.entries(headers)) {
    const name = spelling.toLowerCase();
    for (const given of HEADERS.includes(name) ? [values].flat() : []) {
      const text = String(given ?? '').slice(0, LONGEST_HEADER);
      // Tracing libraries each add their own traceparent, which decides nothing.
      if ((known[name] ?? text) !== text && !name.endsWith('traceparent')) known[REPEATED] = name;
      known[name] = text;
    }
  }
  return { headers: known, value: value ?? new Uint8Array() };
}

/** JSON that is refused, as for a repeated key, still goes to `use`, so that its dead letter can show what it is about. */
function readJson(bytes: Uint8Array, what: string, use: (json: unknown) => void): void {
  if (bytes.length === 0) throw invalid(`${what} is empty; send a CloudEvent in JSON`);
  if (bytes.length > MAX_MESSAGE_BYTES) throw invalid(`${what} is over 64 KiB; send one event in a message`);
  const text = decodeText(bytes, what);
  let json: unknown;
  try {
    json = parseStrictJson(text, what);
  } catch (error) {
    if (error instanceof JsonSyntaxError)
      throw invalid(`${what} is not JSON (${error.reason}); send a CloudEvent in JSON`);
    use(JSON.parse(text));
    throw error;
  }
  use(json);
}

/** Fills `event` step by step, so that whatever was read before a failure is there to show. */
function readInto(event: Record<string, unknown>, { headers, value }: RawMessage): void {
  const structured = /^application\/cloudevents/i.test(headers['content-type'] ?? '') || !('ce_specversion' in headers);
  const setData = (json: unknown): void => void (event.data = json);
  const setEvent = (json: unknown): void => {
    if (!isRecord(json)) throw invalid('the value must be one CloudEvent, as a JSON object; send one in a message');
    for (const name of [...BINARY_ATTRIBUTES, 'data']) event[name] = json[name] ?? event[name];
    if ((json.data ?? undefined) !== undefined || typeof json.data_base64 !== 'string') return;
    readJson(Buffer.from(json.data_base64, 'base64'), 'data', setData);
  };
  if (!structured) for (const name of BINARY_ATTRIBUTES) event[name] = headers[`ce_${name}`] ?? event[name];
  readJson(value, 'the value', structured ? setEvent : setData);
  if (headers[REPEATED]) throw invalid(`the header ${headers[REPEATED]} has two different values; give it once`);
}

function attribute(event: Record<string, unknown>, name: string): string {
  const value = event[name];
  if (value === undefined || value === null) throw invalid(`the attribute ${name} is missing; add it to the event`);
  if (typeof value !== 'string') throw invalid(`${name} ${quote(value)} must be text`);
  return parseId(name, value);
}

const eventNameOf = (type: string): string =>
  type.startsWith(EVENT_TYPE_PREFIX) ? type.slice(EVENT_TYPE_PREFIX.length) : type;

function commandTypeOf(type: string): CommandType {
  refuseLaterVersion(`type ${quote(type)}`, Number(/^hallpass\.v(\d{1,3})\./.exec(type)?.[1]));
  const name = eventNameOf(type);
  const found = COMMAND_OF_EVENT.get(name);
  if (found?.level) throw denied(`${name} changes the platform, which the inbox cannot; send ${found.name} to the API`);
  if (found) return found;
  const command = policy.commands.get(name);
  const hint = command ? `that is a command, whose event is ${command.event}` : suggest(name, COMMAND_OF_EVENT.keys());
  throw invalid(`unknown type ${quote(type)}; ${hint}`);
}

function requestOf(event: Record<string, unknown>, key: string): Request {
  const version = attribute(event, 'specversion');
  if (version !== '1.0') throw invalid(`specversion ${quote(version)} must be "1.0"`);
  const [id, source] = [attribute(event, 'id'), attribute(event, 'source')];
  const type = commandTypeOf(attribute(event, 'type'));
  const tenant = parseTenant(attribute(event, 'tenant'));
  if (!isRecord(event.data)) throw invalid(`data must be a JSON object with the fields of ${type.name}`);
  try {
    const batch = { tenant, origin: { key, source }, commands: [type.parse(event.data)] };
    // No idempotency key of the API can hold a tab, so the two kinds of receipt never collide.
    return { batch, receiptKey: `${source}\t${id}` };
  } catch (error) {
    throw located('data', error);
  }
}

function envelopeOf(event: Record<string, unknown>, { headers }: RawMessage): Envelope {
  const shown = (name: string): string => (idProblem(event[name]) ? '' : (event[name] as string));
  const type = COMMAND_OF_EVENT.get(eventNameOf(shown('type')));
  let tenant = '';
  try {
    tenant = parseTenant(shown('tenant'));
  } catch {
    // The tenant stays empty, and `requestOf` gives the reason.
  }
  const meant = tenant && type && !type.level && isRecord(event.data) ? { type, fields: event.data } : undefined;
  return {
    tenant,
    type: shown('type'),
    source: shown('source'),
    eventId: shown('id'),
    time: shown('time'),
    precedence: meant ? precedenceOf(meant.type, meant.fields) : NO_PRECEDENCE,
    meant,
    traceparent: shown('traceparent') || headers.traceparent,
  };
}

/** Reads a CloudEvent in structured or binary mode. It never throws for what a message holds. */
export function readMessage(message: RawMessage, key = INBOX_KEY): Reading {
  const event: Record<string, unknown> = { tenant: message.headers[KEY_TENANT] };
  let request: Reading['request'];
  try {
    readInto(event, message);
    request = requestOf(event, key);
  } catch (error) {
    request = error instanceof HallpassError ? error : invalid(`the message cannot be read: ${messageOf(error)}`);
  }
  return { ...envelopeOf(event, message), request };
}
