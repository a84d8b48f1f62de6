import type { Caller, Scope } from './caller.js';

export interface RpcOptions {
  /** The HTTP route, always a POST. */
  readonly path: string;
  /** The key needs one of these, or one that includes it: `audit` includes `check`, and `admin` all. */
  readonly scopes: readonly Scope[];
  /** The method can take long, and stops when its `signal` says that the caller has gone away. */
  readonly abandonable?: true;
}

/** A handler's second argument. */
export interface Call {
  readonly caller: Caller;
  /** For streaming and `abandonable` methods: aborted when the caller goes away. A stopping server aborts streams. */
  readonly signal?: AbortSignal;
}

export interface RpcDeclaration extends RpcOptions {
  readonly name: string;
  readonly property: string | symbol;
}

const declarations = new WeakMap<object, RpcDeclaration[]>();

/**
 * Serves a method of a Nest provider over both gRPC and HTTP. It takes the place of Nest's controllers, so that the two
 * protocols cannot drift apart. `name` is the method in the .proto files, such as `CheckService.Check`.
 *
 * The decorator only records the declaration. At startup the dispatcher (dispatcher.ts) collects those of all providers.
 * For each call it authenticates the key, checks its scopes, and passes the method the decoded request and a `Call`.
 * A thrown `HallpassError` becomes the gRPC or HTTP status. A streaming method is an async generator, which HTTP
 * answers in JSON Lines.
 *
 * A key that is bound to a tenant reaches only methods whose request has a `tenant`, which is then always its own.
 */
export function Rpc(name: string, options: RpcOptions): MethodDecorator {
  return (prototype, property) => {
    declarations.set(prototype, [...(declarations.get(prototype) ?? []), { ...options, name, property }]);
  };
}

export function rpcsOf(provider: object): readonly RpcDeclaration[] {
  return declarations.get(Object.getPrototypeOf(provider) as object) ?? [];
}
