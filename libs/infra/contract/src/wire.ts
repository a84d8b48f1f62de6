import protobuf from 'protobufjs';
import { invalid } from '#libs/shared/kernel';
import { messageTypeOf } from './protos.js';

const VARINT = 0;
const LENGTH_DELIMITED = 2;

function fitsWireType(field: protobuf.Field, wireType: number): boolean {
  if (field.map || messageTypeOf(field)) return wireType === LENGTH_DELIMITED;
  const own = (protobuf.types.basic as Record<string, number | undefined>)[field.type] ?? VARINT;
  return wireType === own || (field.repeated && wireType === LENGTH_DELIMITED);
}

/**
 * Refuses the bytes of a request that could be read in two ways. Protobuf keeps the last of a field that is sent
 * twice, and protobufjs reads a field as its declared type whatever the bytes say.
 *
 * Protobuf also drops fields that it does not know. In a command that could widen a grant (think of an expiry from a
 * newer client), so `refuseUnknown` refuses those too.
 */
export function checkWireFields(
  type: protobuf.Type,
  bytes: Uint8Array,
  refuseUnknown: boolean,
  path = 'the request',
): void {
  const reader = protobuf.Reader.create(bytes);
  const counts = new Map<protobuf.Field | protobuf.OneOf, number>();
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    const [number, wireType] = [tag >>> 3, tag & 7];
    const field = type.fieldsById[number];
    if (!field) {
      if (refuseUnknown)
        throw invalid(`${path}: unknown field number ${number} in ${type.name}; is the client newer than the server?`);
      reader.skipType(wireType);
      continue;
    }
    if (!fitsWireType(field, wireType))
      throw invalid(`${path}: ${field.name} is not encoded as a ${field.type}; generate the client from our .proto`);
    const choice = field.partOf && field.partOf.oneof.length > 1 ? field.partOf : undefined;
    const earlier = counts.get(choice ?? field) ?? 0;
    counts.set(choice ?? field, earlier + 1);
    if (earlier > 0 && choice) throw invalid(`${path} must set exactly one kind of ${type.name.toLowerCase()}`);
    if (earlier > 0 && !field.repeated && !field.map)
      throw invalid(`${path} has the field ${field.name} twice; give it once`);
    const inner = field.map ? undefined : messageTypeOf(field);
    if (inner)
      checkWireFields(inner, reader.bytes(), refuseUnknown, field.repeated ? `${field.name}[${earlier}]` : path);
    else reader.skipType(wireType);
  }
}
