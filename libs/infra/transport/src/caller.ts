import { denied, HallpassError, quote, splitRef } from '#libs/shared/kernel';

export const SCOPES = ['check', 'command', 'sync', 'audit', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

/** The key that a request came with. */
export interface Caller {
  readonly keyId: string;
  readonly scopes: readonly Scope[];
  /** The one tenant that the key can reach; undefined for a platform-wide key. */
  readonly tenant?: string;
  /** When the key expires: by the database's clock, and as `performance.now()` will read then at the earliest. */
  readonly expiry?: { readonly time: Date; readonly at: number };
}

export abstract class Authenticator {
  /** Takes the value of an `authorization` header, and throws UNAUTHENTICATED unless it holds a live key. */
  abstract authenticate(authorization: string | undefined): Caller | Promise<Caller>;

  /** Throws UNAUTHENTICATED if the key has been revoked since. A stream calls it, because it may outlast its key. */
  abstract assertNotRevoked(caller: Caller): Promise<void>;
}

/** `audit` includes `check`, because whoever may ask about any past moment may ask about the last one. */
const includes = (held: Scope, needed: Scope): boolean =>
  held === needed || held === 'admin' || (held === 'audit' && needed === 'check');

export const hasScope = ({ scopes }: Caller, needed: Scope): boolean => scopes.some((held) => includes(held, needed));

export function requireScope(caller: Caller, ...anyOf: Scope[]): void {
  if (anyOf.some((needed) => hasScope(caller, needed))) return;
  throw denied(
    `this call needs a key with the scope ${anyOf.join(' or ')}, and this key has ${caller.scopes.join(', ')}`,
  );
}

/** Needs no query, so it can be asked of a remembered key, and again while a call goes on. */
export function requireUnexpired({ expiry }: Caller): void {
  if (!expiry || performance.now() < expiry.at) return;
  throw new HallpassError(
    'UNAUTHENTICATED',
    `the API key expired at ${expiry.time.toISOString()}; \`hallpass keys create\` makes a new one`,
  );
}

/** `what` completes "…cannot". */
export function requireUnbound(caller: Caller, what: string): void {
  if (caller.tenant === undefined) return;
  throw denied(`a key bound to tenant ${quote(caller.tenant)} cannot ${what}; use a platform-wide key`);
}

/** An event's actor as this key may see it: a bound key learns no system admin's id. */
export function actorShownTo(caller: Caller, actor = ''): string {
  return caller.tenant !== undefined && splitRef(actor).type === 'system_admin' ? 'system_admin' : actor;
}
