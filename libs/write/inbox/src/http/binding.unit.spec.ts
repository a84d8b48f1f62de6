import fc from 'fast-check';
import { HallpassError } from '#libs/shared/kernel';
import { inMemory } from '../../../../../test/properties/runs.js';
import { readMessage } from '../message.js';
import { BATCHED, messagesOf, STRUCTURED } from './binding.js';

const data = { team: 'support', user: 'zoë' };
const attributes = { specversion: '1.0', id: '7', source: '/hr', type: 'TeamMemberAdded', tenant: 'uni' };
const event = JSON.stringify({ ...attributes, data });
const binary = Object.fromEntries(Object.entries(attributes).map(([name, it]) => [`ce-${name}`, it]));

function split(body: string | Buffer, headers: Record<string, string | string[] | undefined> = {}) {
  const given = Object.entries(headers).flatMap(([name, it]) => (it === undefined ? [] : [[name, [it].flat()]]));
  return messagesOf(Object.fromEntries(given), Buffer.from(body));
}
const readBinary = (headers: object) => readMessage(split(JSON.stringify(data), { ...binary, ...headers })[0]!);

test.each<[string, string | Buffer, Record<string, string>]>([
  ['structured mode', event, { 'content-type': 'Application/CloudEvents+JSON; charset=UTF-8' }],
  ['structured mode beside stray ce- headers', event, { 'content-type': STRUCTURED, 'ce-id': 'other' }],
  ["an event with curl's default type", event, { 'content-type': 'application/x-www-form-urlencoded' }],
  ['binary mode', JSON.stringify(data), { ...binary, 'content-type': 'application/json' }],
  ['batch mode', ` [\r\n${event}\r\n]\r\n`, { 'content-type': BATCHED }],
  ['a list without a type', `[${event}]`, {}],
  ['a list with a byte-order mark', `\uFEFF[${event}]`, {}],
  ['a list in UTF-16', Buffer.from(`\uFEFF[${event}]`, 'utf16le'), {}],
])('%s is read', (_, body, headers) => {
  const requests = split(body, headers).map((message) => readMessage(message).request);
  expect(requests).toMatchObject([{ receiptKey: '/hr\t7', batch: { tenant: 'uni', commands: [data] } }]);
});

test.each([
  ['%E2%82%ac%20%22', '€ "'],
  ['%2541', '%41'],
  ['100%', '100%'],
  ['"a \\"b\\""', 'a "b"'],
  [Buffer.from('名').toString('latin1'), '名'],
])('the header value %s means %s', (written, meant) => {
  expect(readBinary({ 'ce-id': written }).eventId).toBe(meant);
});

test.each([
  [{ 'ce-tenant': ['uni', 'other'] }, 'two different values'],
  [{ 'ce-specversion': undefined }, 'specversion'],
  [{ 'ce-id': undefined }, 'the attribute id is missing'],
])('binary mode with %j is a malformed event', (headers, reason) => {
  expect((readBinary(headers).request as HallpassError).message).toContain(reason);
});

test.each<[string, Record<string, string>, string]>([
  ['', {}, 'the body is empty'],
  [`[${event}`, {}, 'the body is not JSON'],
  ['7', {}, 'must be a CloudEvent'],
  [`[${event}]`, { 'content-type': STRUCTURED }, `send a list as ${BATCHED}`],
  [event, { 'content-type': BATCHED }, 'must be a list'],
  [event, { 'content-type': 'application/cloudevents+avro' }, 'Content-Type'],
  [JSON.stringify(Array(1001).fill(0)), {}, 'has 1001 events; send at most 1000'],
  ['{}', { ...binary, 'ce-id': '%C0%A0' }, 'must be UTF-8'],
])('request %# cannot be split into events', (body, headers, reason) => {
  expect(() => split(body, headers)).toThrow(reason);
});

test('any list is split into its items', () => {
  const marks = fc.string({ unit: fc.constantFrom(...'"\\,[]{} a') });
  const items = fc.array(fc.oneof(fc.jsonValue(), marks, fc.dictionary(marks, fc.array(marks))));
  const property = fc.property(items, fc.nat(2), (list, indent) => {
    const text = JSON.stringify(list, null, indent);
    expect(split(text).map(({ value }) => JSON.parse(Buffer.from(value).toString()))).toEqual(JSON.parse(text));
  });
  fc.assert(property, inMemory(200));
});
