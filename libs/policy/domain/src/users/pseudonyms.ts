import { hash } from 'node:crypto';
import { entry } from '#libs/shared/kernel';
import type { DomainEvent, FactData, Transition } from '../event.js';
import type { Policy } from '../policy.js';
import { hasIdAsPart } from './id-in-text.js';
import { replacingUser } from './user-ids.js';

/** The event that ends a user. A migration's indexes spell it too. */
export const USER_ERASED = 'UserErased';

const PREFIX = 'erased-';
const DIGITS = 24;
const PSEUDONYM = new RegExp(`${PREFIX}[\\da-f]{${DIGITS}}`);

const ERASED_REASON = 'the reason was erased with the user';

/** It comes from the random batch id of the erasure and not from the user's id, so every attempt chooses the same. */
export function pseudonymOf({ batch, position }: { batch: string; position: number }): string {
  return PREFIX + hash('sha256', `${batch}/${position}`).slice(0, DIGITS);
}

/**
 * Whether an id, a reference or a relationship may name an erased user. Whoever read earlier events of that log before
 * they were rewritten holds state under the real id, which no event will end now.
 */
export const holdsPseudonym = (text: string): boolean => PSEUDONYM.test(text);

/** Whether this ends a user whose id is still in the events before it. */
export const isUnfinishedErasure = ({ type, data }: Transition): boolean => type === USER_ERASED && !data.pseudonym;

/** Rewrites one user's events under a pseudonym. All of them must go through one instance. */
export class Pseudonymizer {
  private readonly claims = new Map<string, string>();

  constructor(
    private readonly policy: Policy,
    private readonly user: string,
    private readonly pseudonym: string,
  ) {}

  rewrite(event: DomainEvent): DomainEvent {
    const rewritten = this.transition(event);
    const { data, previous } = rewritten;
    // An ending whose data says more than its fact did has the fact in `previous`.
    if (event.type === USER_ERASED)
      return { ...rewritten, data: { ...data, pseudonym: true }, previous: previous ?? data };
    return { ...rewritten, ...(event.derived && { derived: event.derived.map((it) => this.transition(it)) }) };
  }

  private transition({ type, data, previous }: Transition): Transition {
    return { type, data: this.data(type, data), ...(previous && { previous: this.data(type, previous) }) };
  }

  private data(type: string, data: FactData): FactData {
    const { claims, user, pseudonym } = this;
    const { claim, reason } = data;
    return {
      ...replacingUser(this.policy.effectOf({ type, data }).fact.fieldsOf(data), data, user, pseudonym),
      // Systems of record often make a claim's name out of the user's id.
      ...(typeof claim === 'string' &&
        (claim.includes(user) || hasIdAsPart(claim, user)) && {
          claim: entry(claims, claim, () => `${pseudonym}-${claims.size + 1}`),
        }),
      // A message quotes ids, and may cut them short.
      ...(typeof reason === 'string' && reason.includes('"') && { reason: ERASED_REASON }),
    };
  }
}
