import { join } from 'node:path';
import { inspect } from 'node:util';
import { type Field, Root, Type } from 'protobufjs';
import { invalid } from './error.cjs';

const PROTO_ROOT = join(__dirname, '../../../../../proto');

export interface Method {
  readonly path: string;
  encode(request: object): Buffer;
  decode(bytes: Buffer): unknown;
}

const SCALARS: Record<string, [expected: string, accepts: (value: unknown) => boolean]> = {
  string: ['text', (value) => typeof value === 'string'],
  bool: ['true or false', (value) => typeof value === 'boolean'],
  int32: ['a whole number', (value) => typeof value === 'number' && (value | 0) === value],
};

const show = (value: unknown): string => inspect(value, { depth: 0, maxStringLength: 80, maxArrayLength: 5 });

function fieldsOf(value: unknown, path: string): Record<string, unknown> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw invalid(`${path} ${show(value)} must be an object`);
}

function toCommand(oneOf: Type, value: unknown, path: string): object {
  const { type: name, ...fields } = fieldsOf(value, path);
  const kind = oneOf.fieldsArray.find(({ type }) => type === name);
  if (!kind) throw invalid(`${path}: unknown type ${show(name)}`);
  const [type, at] = [kind.resolvedType as Type, `${path} (${kind.type})`];
  // On the wire, a missing flag would be false and a missing list empty.
  const missing = type.fieldsArray.find((field) => !field.partOf && (fields[field.name] ?? null) === null);
  if (missing) throw invalid(`${at}: ${missing.name} is missing`);
  return { [kind.name]: toMessage(type, fields, `${at}: `) };
}

function toValue({ resolvedType, type }: Field, value: unknown, path: string): unknown {
  if (resolvedType instanceof Type) {
    return type === 'Command'
      ? toCommand(resolvedType, value, path)
      : toMessage(resolvedType, fieldsOf(value, path), `${path}.`);
  }
  const [expected, accepts] = SCALARS[type] ?? [type];
  if (!accepts?.(value)) throw invalid(`${path} ${show(value)} must be ${expected}`);
  if (typeof value === 'string' && /\p{Cs}/u.test(value))
    throw invalid(`${path} ${show(value)} must have no lone surrogates`);
  return value;
}

/** Protobuf drops a misspelt field and makes true of "false". Either could widen a grant, so both are refused. */
function toMessage(type: Type, fields: object, prefix: string): object {
  const message: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(fields) as [string, unknown][]) {
    const at = prefix + name;
    const field = Object.hasOwn(type.fields, name) ? type.fields[name] : undefined;
    if (!field) throw invalid(`${at} is an unknown field; valid: ${Object.keys(type.fields).join(', ') || 'none'}`);
    if (value === undefined || value === null) continue;
    if (!field.repeated) message[name] = toValue(field, value, at);
    else if (Array.isArray(value)) message[name] = Array.from(value, (it, i) => toValue(field, it, `${at}[${i}]`));
    else throw invalid(`${at} ${show(value)} must be a list`);
  }
  return message;
}

/** Fills in defaults, and leaves out the messages that are not set. */
function fromMessage(type: Type, message: object): object {
  const plain: Record<string, unknown> = {};
  for (const field of type.fieldsArray) {
    const read = (value: unknown): unknown => {
      if (field.resolvedType instanceof Type) return fromMessage(field.resolvedType, value as object);
      return field.long ? Number(value) : value;
    };
    const value: unknown = Reflect.get(message, field.name);
    if (value !== null) plain[field.name] = Array.isArray(value) ? value.map(read) : read(value);
  }
  return plain;
}

let root: Root | undefined;

export function methodOf(service: 'CheckService' | 'CommandService' | 'GrantService', name: string): Method {
  if (!root) {
    const loading = new Root();
    loading.resolvePath = (_, file) => join(PROTO_ROOT, file);
    root = loading.loadSync(['check', 'command', 'grant'].map((it) => `hallpass/v1/${it}_service.proto`));
    root.resolveAll();
  }
  const { resolvedRequestType: request, resolvedResponseType: response } =
    root.lookupService(service).methods[name] ?? {};
  if (!request || !response) throw new Error(`no .proto declares ${service}.${name}`);
  return {
    path: `/hallpass.v1.${service}/${name}`,
    encode: (fields) => Buffer.from(request.encode(toMessage(request, fields, '')).finish()),
    decode: (bytes) => fromMessage(response, response.decode(bytes)),
  };
}
