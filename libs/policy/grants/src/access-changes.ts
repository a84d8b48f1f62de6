import { anyReference, type Area, type FactData, parseGrantId } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

const suspensionOf = ({ grant }: FactData): string | undefined =>
  typeof grant === 'string' ? `suspension\t${grant}` : undefined;

function factOfGrant({ grant: id }: FactData): string | undefined {
  const identified = typeof id === 'string' ? parseGrantId(id) : undefined;
  return identified?.kind.fact.keyOf(identified.grant);
}

/** These commands name their fact by a grant's id, a resource or a user, not by the fields of its key. */
export const accessChanges: Area['accessChanges'] = {
  GrantSuspended: (fields) => ({ kind: 'restrict', fact: suspensionOf(fields) }),
  GrantResumed: (fields) => ({ kind: 'lift', fact: suspensionOf(fields) }),
  GrantEnded: (fields) => ({ kind: 'end', fact: factOfGrant(fields) }),
  // What it cancels may be a deactivation.
  ScheduledChangeCancelled: ({ resource }) => ({ kind: 'lift', fact: anyReference.names?.(String(resource)) }),
  // Every grant names its user, so the user's end stands for the ends of grants that have yet to arrive.
  AllGrantsEnded: ({ user }) => ({ kind: 'end', fact: ref('user', String(user)) }),
  UsersMerged: ({ user, into }) => ({
    kind: 'end',
    fact: ref('user', String(user)),
    movesBetween: [String(user), String(into)],
  }),
  UserErased: ({ user }) => ({ kind: 'end', fact: ref('user', String(user)) }),
};
