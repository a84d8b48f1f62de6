import protobuf from 'protobufjs';
import { invalid } from '#libs/shared/kernel';
import type { Command, ExecuteRequest } from './generated/index.js';
import { messageTypeOf } from './protos.js';

/** A command in its JSON form. */
export interface CommandJson {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** An Execute request as its handler gets it: the commands are in their JSON form, and not yet validated. */
export type ExecuteInput = Omit<ExecuteRequest, 'commands'> & { readonly commands: readonly unknown[] };

export function toCommandMessage({ type, ...fields }: CommandJson): Command {
  return { [type.charAt(0).toLowerCase() + type.slice(1)]: fields };
}

export function fromCommandMessage(message: Command, index: number): CommandJson {
  const [kind, ...others] = Object.entries(message as Record<string, object>);
  if (!kind || others.length > 0) throw invalid(`commands[${index}] must set exactly one kind of command`);
  const [name, fields] = kind;
  return { ...fields, type: name.charAt(0).toUpperCase() + name.slice(1) };
}

/**
 * Protobuf drops fields that it does not know. In a command that could widen a grant (think of an expiry from a
 * newer client), so they are refused instead.
 */
export function refuseUnknownFields(type: protobuf.Type, bytes: Uint8Array, path = 'the request'): void {
  const reader = protobuf.Reader.create(bytes);
  for (let index = 0; reader.pos < reader.len;) {
    const tag = reader.uint32();
    const field = type.fieldsById[tag >>> 3];
    if (!field)
      throw invalid(`${path}: unknown field number ${tag >>> 3} in ${type.name}; is the client newer than the server?`);
    const inner = messageTypeOf(field);
    if (inner) refuseUnknownFields(inner, reader.bytes(), field.repeated ? `${field.name}[${index++}]` : path);
    else reader.skipType(tag & 7);
  }
}
