import { anyReference, type Area, type FactData, parseGrantId } from '#libs/policy/domain';

const suspensionOf = ({ grant }: FactData): string | undefined =>
  typeof grant === 'string' ? `suspension\t${grant}` : undefined;

function factOfGrant({ grant: id }: FactData): string | undefined {
  const identified = typeof id === 'string' ? parseGrantId(id) : undefined;
  return identified?.kind.fact.keyOf(identified.grant);
}

/** These commands name their fact by a grant's id or a resource, not by the fields of its key. */
export const accessChanges: Area['accessChanges'] = {
  GrantSuspended: (fields) => ({ kind: 'restrict', fact: suspensionOf(fields) }),
  GrantResumed: (fields) => ({ kind: 'lift', fact: suspensionOf(fields) }),
  GrantEnded: (fields) => ({ kind: 'end', fact: factOfGrant(fields) }),
  // What it cancels may be a deactivation.
  ScheduledChangeCancelled: ({ resource }) => ({ kind: 'lift', fact: anyReference.names?.(String(resource)) }),
};
