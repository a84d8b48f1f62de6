import {
  type Change,
  ClaimFact,
  type FoundFact,
  GrantKind,
  type IdentifiedGrant,
  type State,
  SuspensionFact,
} from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

/** The kind of grant that a fact is, or is a claim on or a suspension of. */
export function grantKindOf({ fact, data }: FoundFact): GrantKind | undefined {
  return GrantKind.find(fact === ClaimFact || fact === SuspensionFact ? String(data.kind) : fact.name);
}

/** The active, pending and suspended grants among some facts: one for each key. */
export function grantsAmong(facts: readonly FoundFact[]): IdentifiedGrant[] {
  const byKey = new Map<string, IdentifiedGrant>();
  for (const found of facts) {
    const kind = grantKindOf(found);
    if (kind) byKey.set(kind.fact.keyOf(found.data), { kind, grant: kind.grantIn(found.data) });
  }
  return [...byKey.values()];
}

/** The grants that are made to a user, and not those that others hold on them. */
export async function grantsMadeTo(user: string, state: State): Promise<IdentifiedGrant[]> {
  const names = [ref('user', user), ref('person', user)];
  const all = grantsAmong(await state.findAll(ref('user', user)));
  return all.filter(({ kind, grant }) => names.includes(kind.listingOf(grant, '').subject));
}

/** Each grant goes as by its inverse command, so the rules that protect admins are asked. */
export const endingAll = (grants: readonly IdentifiedGrant[]): Change[] =>
  grants.map(({ kind, grant }) => kind.fact.remove(grant));
