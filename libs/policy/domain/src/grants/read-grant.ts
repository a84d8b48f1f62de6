import type { FactData } from '../event.js';
import type { Fact } from '../fact.js';
import type { State } from '../state.js';
import { type Claim, ClaimFact, claimFromData, indexOfGrant, SuspensionFact } from './claim.js';
import { GrantKind } from './grant-kind.js';
import { GrantState } from './grant-state.js';

/** The facts under one key of a kind of grant. */
export interface GrantFacts {
  readonly standing?: FactData;
  readonly claims: readonly FactData[];
  readonly suspensions: readonly FactData[];
}

export async function readGrantFacts(state: State, kind: GrantKind, key: string): Promise<GrantFacts> {
  const [standing, claims, suspensions] = await Promise.all([
    state.withKey(key),
    state.find(ClaimFact, indexOfGrant(key)),
    state.find(SuspensionFact, indexOfGrant(key)),
  ]);
  return { standing: standing && kind.grantIn(standing), claims, suspensions };
}

export const hasImplicitClaim = ({ standing, claims }: GrantFacts): boolean =>
  standing !== undefined && claims.length === 0;

/** `source` is that of the event which wrote the standing fact. It owns the implicit claim, if there is one. */
export function stateOf(kind: GrantKind, { standing, claims, suspensions }: GrantFacts, source?: string): GrantState {
  const implicit: Claim[] = standing && claims.length === 0 ? [{ grant: standing, source, pending: false }] : [];
  return new GrantState(
    kind,
    [...implicit, ...claims.map((data) => claimFromData(kind, data))],
    suspensions.map((data) => kind.grantIn(data)),
  );
}

/** The claims and suspensions under a key. */
export async function readGrant<D extends FactData, K extends keyof D>(
  state: State,
  fact: Fact<D, K>,
  fields: NoInfer<Pick<D, K>>,
): Promise<GrantState> {
  const [kind, key] = [GrantKind.named(fact.name), fact.keyOf(fields)];
  const facts = await readGrantFacts(state, kind, key);
  return stateOf(kind, facts, hasImplicitClaim(facts) ? await state.sourceOf(key) : undefined);
}

/** Like `State.find`, but with the grants that are pending or suspended. */
export async function findGrants<D extends FactData, K extends keyof D>(
  state: State,
  fact: Fact<D, K>,
  reference: string,
): Promise<D[]> {
  const kind = GrantKind.named(fact.name);
  const [standing, ...records] = await Promise.all([
    state.find(fact, reference),
    state.find(ClaimFact, reference),
    state.find(SuspensionFact, reference),
  ]);
  const all = [...standing, ...records.flat().filter((data) => data.kind === kind.name)];
  return [...new Map(all.map((data) => [kind.identityOf(data), kind.grantIn(data) as D])).values()];
}
