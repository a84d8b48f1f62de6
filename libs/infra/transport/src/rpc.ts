import type { Caller, Scope } from './caller.js';

export interface RpcOptions {
  /** The HTTP route, always a POST. */
  readonly path: string;
  /** The key needs one of these, or `admin`. */
  readonly scopes: readonly Scope[];
}

/** A handler's second argument. */
export interface Call {
  readonly caller: Caller;
  /** Only for streaming methods: aborted when the caller goes away or the server stops. */
  readonly signal?: AbortSignal;
}

export interface RpcDeclaration extends RpcOptions {
  readonly name: string;
  readonly property: string | symbol;
}

const declarations = new WeakMap<object, RpcDeclaration[]>();

/**
 * Serves a provider's method over gRPC and HTTP as the .proto's method of this name, such as `CheckService.Check`.
 * A streaming method is an async generator; over HTTP it is answered in JSON Lines.
 *
 * A bound key reaches only methods whose request has a `tenant`, which is then always its own.
 */
export function Rpc(name: string, options: RpcOptions): MethodDecorator {
  return (prototype, property) => {
    declarations.set(prototype, [...(declarations.get(prototype) ?? []), { ...options, name, property }]);
  };
}

export function rpcsOf(provider: object): readonly RpcDeclaration[] {
  return declarations.get(Object.getPrototypeOf(provider) as object) ?? [];
}
