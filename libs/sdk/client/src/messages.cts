import { join } from 'node:path';
import { inspect } from 'node:util';
import { type Field, Root, Type } from 'protobufjs';
import { invalid } from './error.cjs';

const PROTO_ROOT = join(__dirname, '../../../../../proto');

type Service = 'Check' | 'Command' | 'Event' | 'Fact' | 'Grant' | 'History' | 'Schema';

/** A call, such as `Check.Explain` for `CheckService.Explain`. */
export type Rpc = `${Service}.${string}`;

export interface Method {
  readonly path: string;
  /** The answer is a stream of messages. */
  readonly streams: boolean;
  encode(request: object): Buffer;
  decode(bytes: Buffer): unknown;
}

const SCALARS: Record<string, [expected: string, accepts: (value: unknown) => boolean]> = {
  string: ['text', (value) => typeof value === 'string'],
  bool: ['true or false', (value) => typeof value === 'boolean'],
  int32: ['a whole number', (value) => typeof value === 'number' && (value | 0) === value],
  uint64: ['a whole number, 0 or more', (value) => Number.isSafeInteger(value) && (value as number) >= 0],
};

export const show = (value: unknown): string => inspect(value, { depth: 0, maxStringLength: 80, maxArrayLength: 5 });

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

const roots = new Map<Service, Root>();

function rootOf(service: Service): Root {
  let root = roots.get(service);
  if (!root) {
    root = new Root();
    root.resolvePath = (_, file) => join(PROTO_ROOT, file);
    root.loadSync(`hallpass/v1/${service.toLowerCase()}_service.proto`).resolveAll();
    roots.set(service, root);
  }
  return root;
}

export function methodOf(rpc: Rpc): Method {
  const [service, name] = rpc.split('.') as [Service, string];
  const declared = rootOf(service).lookupService(`${service}Service`).methods[name];
  const { resolvedRequestType: request, resolvedResponseType: response } = declared ?? {};
  if (!request || !response) throw new Error(`no .proto declares ${service}Service.${name}`);
  return {
    path: `/hallpass.v1.${service}Service/${name}`,
    streams: declared?.responseStream ?? false,
    encode: (fields) => Buffer.from(request.encode(toMessage(request, fields, '')).finish()),
    decode: (bytes) => fromMessage(response, response.decode(bytes)),
  };
}
