import type { FactData } from '../event.js';
import type { Change } from '../fact.js';
import type { Claim } from './claim.js';
import { GrantState, NEVER, sameName } from './grant-state.js';

/** Gives a user the claims and suspensions that another has under the same key. */
export interface Gain extends Change {
  readonly action: 'gain';
  readonly gained: GrantState;
}

export const isGain = (change: Change): change is Gain => change.action === 'gain';

const startOf = ({ pending, startsAt = NEVER }: Claim): string => (pending ? startsAt : '');
const endOf = ({ endsAt = NEVER }: Claim): string => endsAt;

/** Two claims of one name become one if no time lies between them. Otherwise the newcomer gets another name. */
function withClaim(state: GrantState, claim: Claim): GrantState {
  const { kind, claims, suspended } = state;
  const namesakeOf = (it: Claim): Claim | undefined => state.claimsOf(it.grant).find((own) => sameName(it, own));
  const own = namesakeOf(claim);
  if (!own) return new GrantState(kind, [...claims, claim], suspended);
  if (startOf(claim) > endOf(own) || startOf(own) > endOf(claim)) {
    for (let number = 1; ; number++) {
      const renamed = { ...claim, claim: `merged-${number}` };
      if (!namesakeOf(renamed)) return withClaim(state, renamed);
    }
  }
  const [first, last] = [startOf(claim) < startOf(own) ? claim : own, endOf(claim) > endOf(own) ? claim : own];
  const joined = first === last ? first : { ...first, endsAt: last.endsAt };
  return new GrantState(kind, [...claims.filter((it) => it !== own), joined], suspended);
}

/** What a user holds under one key once they have gained another's claims. They lose nothing by it. */
export function gaining(own: GrantState, gained: GrantState): GrantState {
  const replacesNothing = (grant: FactData): boolean =>
    gained.isPending(grant)
      ? own.grants.length === 0 || own.has(grant)
      : own.grants.every((other) => own.same(other, grant) || own.isPending(other));
  // Suspended claims must not come to count, and a grant that was never suspended must not stop counting.
  const fitsSuspension = (grant: FactData): boolean =>
    !gained.isSuspended(grant) || !own.has(grant) || own.isSuspended(grant);
  return gained.grants
    .filter((grant) => replacesNothing(grant) && fitsSuspension(grant))
    .reduce((state, grant) => {
      const claimed = gained.claimsOf(grant).reduce(withClaim, state);
      return gained.isSuspended(grant) ? claimed.suspending(grant) : claimed;
    }, own);
}
