import { policy } from '#libs/policy/bundled';
import {
  type Context,
  Draft,
  dueAtIn,
  type FactSource,
  indexOfGrant,
  ScheduledChange,
  type StoredFact,
} from '#libs/policy/domain';
import { HallpassError } from '#libs/shared/kernel';
import type { Batch } from './batch.js';

/**
 * The overdue claims and scheduled changes that bear on a batch: its actor's, those that its decisions read, and those
 * of the things that they read. It finds them by deciding the batch on a draft that is then thrown away.
 */
export async function overdueFactsFor(
  { tenant, origin: { actor, source }, commands }: Batch,
  stored: Required<FactSource>,
  { types, now }: Pick<Context, 'types' | 'now'>,
): Promise<StoredFact[]> {
  const overdue = new Map<string, StoredFact>();
  const things = new Set<string>();
  const note = (fact: StoredFact | undefined): void => {
    if (!fact) return;
    if (policy.factNamed(fact.name).spec.is) things.add(fact.key);
    const dueAt = dueAtIn(fact.data);
    if (dueAt !== undefined && dueAt <= now) overdue.set(fact.key, fact);
  };
  const watched: FactSource = {
    empty: stored.empty,
    sourceOf: (key) => stored.sourceOf(key),
    async get(key) {
      const fact = await stored.get(key);
      note(fact);
      return fact;
    },
    async find(reference, name) {
      const facts = await stored.find(reference, name);
      facts.forEach(note);
      return facts;
    },
  };
  const draft = new Draft(policy, watched, { tenant, actor, source, types, now });
  await Promise.all([draft.readAhead(commands), actor && watched.find(actor)]);
  for (const command of commands) {
    await draft.run(command).catch((error: unknown) => {
      if (!(error instanceof HallpassError) || error.code === 'UNAVAILABLE') throw error;
    });
  }
  // A thing can be a grant too, as an enrollment is.
  const claimsOf = (thing: string): Promise<unknown> => watched.find(indexOfGrant(thing));
  await Promise.all([...things].flatMap((thing) => [watched.find(thing, ScheduledChange.name), claimsOf(thing)]));
  return [...overdue.values()];
}
