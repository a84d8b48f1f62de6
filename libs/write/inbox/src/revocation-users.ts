import { policy } from '#libs/policy/bundled';
import { ScheduledChange, SuspensionFact, userInReference, usersIn, usersInGrantId } from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';

/** The types of the standings that a user can lose, such as the right to teach. Their ids are the users'. */
const STANDINGS = new Set(
  [...policy.facts.values()]
    .flatMap((fact) => fact.samples().flatMap((data) => fact.spec.withdraws?.(data) ?? []))
    .map((standing) => splitRef(standing).type),
);

/** The users whose ids are in the key of a revoked fact. The key may come from a message that was refused. */
export function usersInFactKey(key: string): string[] {
  const [first = '', ...parts] = key.split('\t');
  const fact = policy.facts.get(first);
  if (!fact) {
    const { type, id } = splitRef(first);
    return [STANDINGS.has(type) ? id : userInReference(first)].filter((user) => user !== undefined);
  }
  if (fact === SuspensionFact) return usersInGrantId(parts[0] ?? '');
  if (fact === ScheduledChange) return usersInFactKey(parts[0] ?? '');
  return usersIn(fact.fields, Object.fromEntries(fact.spec.key.map((name, index) => [name, parts[index]])));
}
