import type protobuf from 'protobufjs';
import { decodeText, invalid, isRecord, parseStrictJson, quote, suggest } from '#libs/shared/kernel';
import { messageTypeOf } from './protos.js';

interface Scalar {
  readonly zero: unknown;
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const whole = (min: number, max: number): Scalar => ({
  zero: 0,
  expected: `a whole number from ${min} to ${max}`,
  accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max,
});

const SCALARS: Record<string, Scalar> = {
  string: { zero: '', expected: 'text', accepts: (value) => typeof value === 'string' },
  bool: { zero: false, expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
  int32: whole(-(2 ** 31), 2 ** 31 - 1),
  uint32: whole(0, 2 ** 32 - 1),
  uint64: whole(0, Number.MAX_SAFE_INTEGER),
};

export function parseJson(body: Uint8Array): unknown {
  return parseStrictJson(decodeText(body, 'the body'), 'the body');
}

function readValue(field: protobuf.Field, value: unknown, path: string): unknown {
  const type = messageTypeOf(field);
  // Commands have a JSON form of their own, which their classes validate.
  if (type) return type.name === 'Command' ? value : readMessage(type, value, path);
  const scalar = SCALARS[field.type];
  if (!scalar) throw new Error(`${field.type} fields have no JSON form yet`);
  if (!scalar.accepts(value)) throw invalid(`${path} ${quote(value)} must be ${scalar.expected}`);
  return value;
}

/** Checks JSON against a message, and fills in defaults, so that a handler sees what gRPC would give it. */
export function readMessage(type: protobuf.Type, json: unknown, path = ''): Record<string, unknown> {
  if (!isRecord(json)) throw invalid(`${path || 'the body'} must be a JSON object`);
  const prefix = path && `${path}.`;
  const unknown = Object.keys(json).find((name) => !Object.hasOwn(type.fields, name));
  if (unknown !== undefined) {
    throw invalid(`unknown field ${quote(prefix + unknown)}; ${suggest(unknown, Object.keys(type.fields))}`);
  }
  const message: Record<string, unknown> = {};
  for (const field of type.fieldsArray) {
    const value = json[field.name] ?? undefined;
    const at = prefix + field.name;
    // A caller's missing user must not turn into no actor, of whom no permission is asked.
    if (field.partOf && json[field.name] === null) throw invalid(`${at} is null; give it a value, or leave it out`);
    if (field.repeated) {
      if (value !== undefined && !Array.isArray(value)) throw invalid(`${at} ${quote(value)} must be a list`);
      message[field.name] = ((value ?? []) as unknown[]).map((item, index) =>
        readValue(field, item, `${at}[${index}]`),
      );
    } else if (value !== undefined) {
      message[field.name] = readValue(field, value, at);
    } else if (!field.partOf) {
      message[field.name] = SCALARS[field.type]?.zero;
    }
  }
  return message;
}
