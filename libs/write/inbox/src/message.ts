import type { CommandType } from '#libs/policy/domain';
import { EVENT_TYPE_PREFIX, type InboundRecord } from '#libs/infra/kafka';
import {
  decodeText,
  denied,
  HallpassError,
  idProblem,
  invalid,
  isRecord,
  located,
  messageOf,
  parseId,
  parseTenant,
  quote,
  refuseLaterVersion,
  suggest,
} from '#libs/shared/kernel';
import type { Batch } from '#libs/write/pipeline';
import { policy } from '#libs/policy/bundled';
import { NO_STANCE, type Stance, stanceOf } from './precedence.js';

export const MAX_MESSAGE_BYTES = 64 * 1024;
const LONGEST_HEADER = 2000;
const BINARY_ATTRIBUTES = ['specversion', 'id', 'source', 'type', 'tenant', 'time', 'traceparent'];
const HEADERS = ['content-type', 'traceparent', ...BINARY_ATTRIBUTES.map((name) => `ce_${name}`)];

/** The key that events from the inbox name as their caller. */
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
  readonly stance: Stance;
  readonly traceparent?: string;
}

/** A batch of one command, and the key under which it counts as received. */
export interface Request {
  readonly batch: Batch;
  readonly receiptKey: string;
}

export interface Reading extends Envelope {
  readonly request: Request | HallpassError;
}

export function rawMessageOf({ headers = {}, value }: Pick<InboundRecord, 'headers' | 'value'>): RawMessage {
  const known = Object.entries(headers)
    .map(([name, values]) => [name.toLowerCase(), String([values].flat().at(-1) ?? '').slice(0, LONGEST_HEADER)])
    .filter(([name = '']) => HEADERS.includes(name));
  return { headers: Object.fromEntries(known) as Record<string, string>, value: value ?? new Uint8Array() };
}

function parseJson(bytes: Uint8Array, what: string): unknown {
  if (bytes.length === 0) throw invalid(`${what} is empty; send a CloudEvent in JSON`);
  if (bytes.length > MAX_MESSAGE_BYTES) throw invalid(`${what} is over 64 KiB; send one event in a message`);
  const text = decodeText(bytes, what);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalid(`${what} is not JSON (${messageOf(error)}); send a CloudEvent in JSON`);
  }
}

/** Fills `event` step by step, so that whatever was read before a failure is there to show. */
function readInto(event: Record<string, unknown>, { headers, value }: RawMessage): void {
  const structured = /^application\/cloudevents/i.test(headers['content-type'] ?? '') || !('ce_specversion' in headers);
  if (!structured) {
    for (const name of BINARY_ATTRIBUTES) event[name] = headers[`ce_${name}`];
    event.data = parseJson(value, 'the value');
    return;
  }
  const json = parseJson(value, 'the value');
  if (!isRecord(json)) throw invalid('the value must be one CloudEvent, as a JSON object; send one in a message');
  for (const name of [...BINARY_ATTRIBUTES, 'data']) event[name] = json[name];
  if (typeof json.data_base64 === 'string') event.data ??= parseJson(Buffer.from(json.data_base64, 'base64'), 'data');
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

function requestOf(event: Record<string, unknown>): Request {
  const version = attribute(event, 'specversion');
  if (version !== '1.0') throw invalid(`specversion ${quote(version)} must be "1.0"`);
  const [id, source] = [attribute(event, 'id'), attribute(event, 'source')];
  const type = commandTypeOf(attribute(event, 'type'));
  const tenant = parseTenant(attribute(event, 'tenant'));
  if (!isRecord(event.data)) throw invalid(`data must be a JSON object with the fields of ${type.name}`);
  try {
    const batch = { tenant, origin: { key: INBOX_KEY, source }, commands: [type.parse(event.data)] };
    // No idempotency key of the API can hold a tab.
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
    // The request says what is wrong with it.
  }
  return {
    tenant,
    type: shown('type'),
    source: shown('source'),
    eventId: shown('id'),
    stance: tenant && type && !type.level && isRecord(event.data) ? stanceOf(type, event.data) : NO_STANCE,
    traceparent: shown('traceparent') || headers.traceparent,
  };
}

/** Reads a CloudEvent in structured or binary mode. It never throws for what a message holds. */
export function readMessage(message: RawMessage): Reading {
  const event: Record<string, unknown> = {};
  let request: Reading['request'];
  try {
    readInto(event, message);
    request = requestOf(event);
  } catch (error) {
    request = error instanceof HallpassError ? error : invalid(`the message cannot be read: ${messageOf(error)}`);
  }
  return { ...envelopeOf(event, message), request };
}
