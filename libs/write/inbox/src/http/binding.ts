// The CloudEvents HTTP binding. It turns a request into the messages that Kafka would have carried.
import { isUtf8 } from 'node:buffer';
import { MAX_BATCH } from '#libs/infra/contract';
import { decodeText, invalid, isRecord, JsonSyntaxError, messageOf, quote } from '#libs/shared/kernel';
import { type RawMessage, rawMessageOf } from '../message.js';

export const STRUCTURED = 'application/cloudevents+json';
export const BATCHED = 'application/cloudevents-batch+json';

/** Names in lower case, each with all of its values, as in Node's `headersDistinct`. */
export type HttpHeaders = Readonly<Record<string, readonly string[] | undefined>>;

/** Undoes the quoting and then one round of percent-encoding. Node gives each byte of a header as one character. */
function decodeHeader(name: string, value: string): string {
  const unquoted = /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
  const unescaped = unquoted.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(unescaped, 'latin1');
  if (!isUtf8(bytes)) throw invalid(`the header ${name} ${quote(value)} must be UTF-8, percent-encoded`);
  return bytes.toString();
}

function binaryMessage(headers: HttpHeaders, value: Buffer): RawMessage {
  // This header marks the mode in a message, so it is there even if the sender forgot it.
  const kept: Record<string, string[]> = { ce_specversion: [''] };
  for (const [name, values = []] of Object.entries(headers)) {
    if (name.startsWith('ce-')) kept[`ce_${name.slice(3)}`] = values.map((it) => decodeHeader(name, it));
    else if (name === 'traceparent' || name === 'content-type') kept[name] = [...values];
  }
  return rawMessageOf({ headers: kept, value });
}

/** The items of a JSON list that has some, as they were written. Parsing them would hide a repeated key. */
function itemsOf(list: string): string[] {
  const items: string[] = [];
  let [depth, start] = [0, list.indexOf('[') + 1];
  for (let index = start; depth >= 0; index++) {
    const character = list[index];
    if (character === '"') while (list[++index] !== '"') index += list[index] === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
    if (depth < 0 || (depth === 0 && character === ',')) {
      items.push(list.slice(start, index).trim());
      start = index + 1;
    }
  }
  return items;
}

function eventsIn(body: Buffer, mediaType: string): string[] {
  if (body.length === 0) throw invalid('the body is empty; send a CloudEvent in JSON, or a list of them');
  const text = decodeText(body, 'the body');
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new JsonSyntaxError('the body', messageOf(error));
  }
  if (!Array.isArray(json)) {
    if (mediaType === BATCHED) throw invalid(`the body must be a list of CloudEvents; send one alone as ${STRUCTURED}`);
    if (!isRecord(json)) throw invalid('the body must be a CloudEvent, as a JSON object, or a list of them');
    return [text];
  }
  if (mediaType === STRUCTURED) throw invalid(`the body must be one CloudEvent; send a list as ${BATCHED}`);
  if (json.length > MAX_BATCH) throw invalid(`the body has ${json.length} events; send at most ${MAX_BATCH} at a time`);
  return json.length === 0 ? [] : itemsOf(text);
}

/**
 * The messages of a request in binary, structured or batch mode. It throws if the request cannot be split into
 * events. What is wrong within one event is left for `readMessage` to find.
 */
export function messagesOf(headers: HttpHeaders, body: Buffer): RawMessage[] {
  const mediaType = (headers['content-type']?.[0] ?? '').replace(/;.*/, '').trim().toLowerCase();
  if (!mediaType.startsWith('application/cloudevents')) {
    if (Object.keys(headers).some((name) => name.startsWith('ce-'))) return [binaryMessage(headers, body)];
  } else if (mediaType !== STRUCTURED && mediaType !== BATCHED) {
    throw invalid(`Content-Type ${quote(mediaType)} must be ${STRUCTURED} or ${BATCHED}`);
  }
  const kept = { 'content-type': STRUCTURED, ...(headers.traceparent && { traceparent: [...headers.traceparent] }) };
  return eventsIn(body, mediaType).map((event) => rawMessageOf({ headers: kept, value: Buffer.from(event) }));
}
