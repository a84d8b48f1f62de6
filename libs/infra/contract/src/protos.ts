import { readdirSync } from 'node:fs';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import protobuf from 'protobufjs';
import { packageFile } from '#libs/shared/kernel';

export const PACKAGE = 'hallpass.v1';

const PROTO_ROOT = packageFile('proto');

function protoFiles(): string[] {
  return readdirSync(packageFile('proto/hallpass/v1')).map((file) => `hallpass/v1/${file}`);
}

/** The services as grpc-js wants them. Messages decode to the generated types, with defaults filled in. */
export function loadServices(): PackageDefinition {
  return loadSync(protoFiles(), { includeDirs: [PROTO_ROOT], longs: Number, defaults: true });
}

let root: protobuf.Root | undefined;

/** A method with its messages and comments, by a name such as `CheckService.Check`. */
export function describeMethod(name: string): {
  method: protobuf.Method;
  request: protobuf.Type;
  response: protobuf.Type;
} {
  if (!root) {
    root = new protobuf.Root();
    root.resolvePath = (_, file) => `${PROTO_ROOT}/${file}`;
    root.loadSync(protoFiles(), { alternateCommentMode: true }).resolveAll();
  }
  const [service = '', methodName = ''] = name.split('.');
  const method = root.lookupService(`${PACKAGE}.${service}`).methods[methodName];
  if (!method?.resolvedRequestType || !method.resolvedResponseType) throw new Error(`no .proto declares ${name}`);
  return { method, request: method.resolvedRequestType, response: method.resolvedResponseType };
}

/** A field's message type, if it is not a scalar. */
export function messageTypeOf(field: protobuf.Field): protobuf.Type | undefined {
  return field.resolvedType instanceof protobuf.Type ? field.resolvedType : undefined;
}
