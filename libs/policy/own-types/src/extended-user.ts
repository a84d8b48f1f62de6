import { defineDerivedFact, id, pointAt, supportedBy } from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';
import { OwnFlag, OwnStatus } from './flag/flag.js';
import { OwnRelation } from './relation/relation.js';

function userOf({ resource }: { resource: string }): { user: string }[] {
  const { type, id } = splitRef(resource);
  return type === 'user' ? [{ user: id }] : [];
}

/**
 * A permission that an author adds to the type `user` must reach the tenant, to shut out deactivated users. Few
 * schemas have one, so only users with own relations point at their tenant. The bundled schema lacks the relation,
 * hence no samples.
 */
export const extendedUser = defineDerivedFact(
  { user: { ...id('user'), samples: [] as string[] } },
  {
    name: 'extended_user',
    events: { began: 'ExtendedUserCounted', ended: 'ExtendedUserEnded' },
    supports: [supportedBy(OwnRelation, userOf), supportedBy(OwnFlag, userOf), supportedBy(OwnStatus, userOf)],
    relationships: ({ user }, tenant) => pointAt(ref('user', user), 'tenant', tenant),
  },
);
