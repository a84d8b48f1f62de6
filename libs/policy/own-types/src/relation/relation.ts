import { anyReference, defineGrant, optional, relate, schemaName } from '#libs/policy/domain';

/** One subject in a relation that an author added. `via` is there exactly if the subject is a set, as `team:red#member`. */
export const OwnRelation = defineGrant(
  { resource: anyReference, relation: schemaName('relation'), to: anyReference, via: optional(schemaName('relation')) },
  {
    name: 'own_relation',
    key: ['resource', 'relation', 'to', 'via'],
    events: { began: 'RelationAdded', ended: 'RelationRemoved' },
    relationships: ({ resource, relation, to, via }) => [relate(resource, relation, to, via)],
  },
);
