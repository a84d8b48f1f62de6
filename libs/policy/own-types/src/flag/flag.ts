import {
  anyReference,
  type Change,
  defineFact,
  flag,
  gate,
  type Relationship,
  schemaName,
  type SchemaRelation,
  type SchemaTypes,
} from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';
import { admitsEveryone, ownStatusesOf } from '../schema-names.js';

function gates(resource: string, relation: string, guests: boolean): Relationship[] {
  return [gate(resource, relation), ...(guests ? [gate(resource, relation, 'guest')] : [])];
}

// `guests` says that the relation admits `guest:*` too. The event carries it, as projection does not read the schema.

export const OwnFlag = defineFact(
  { resource: anyReference, flag: schemaName('flag'), guests: flag },
  {
    name: 'own_flag',
    key: ['resource', 'flag'],
    events: { began: 'FlagSet', ended: 'FlagCleared' },
    relationships: ({ resource, flag, guests }) => gates(resource, flag, guests),
  },
);

/** The status is not part of the key: a resource has one, and a new one replaces the old. */
export const OwnStatus = defineFact(
  { resource: anyReference, status: schemaName('status'), guests: flag },
  {
    name: 'own_status',
    key: ['resource'],
    events: { began: 'ResourceStatusChanged', ended: 'ResourceStatusEnded' },
    relationships: ({ resource, status, guests }) => gates(resource, status, guests),
  },
);

export function setFlag(resource: string, relation: SchemaRelation): Change {
  return OwnFlag.set({ resource, flag: relation.name, guests: admitsEveryone(relation, 'guest') });
}

export function setStatus(resource: string, relation: SchemaRelation): Change {
  return OwnStatus.set({ resource, status: relation.name, guests: admitsEveryone(relation, 'guest') });
}

/** The `type:id`s that begin with a new thing: itself and, for a user, their person. */
export function namesOf(reference: string): string[] {
  return splitRef(reference).type === 'user' ? [reference, reference.replace('user:', 'person:')] : [reference];
}

/** A new thing, own or bundled, starts in the first status that an author gave its type. */
export function firstStatusOf(reference: string, types: SchemaTypes): Change[] {
  return namesOf(reference).flatMap((resource) => {
    const [first] = ownStatusesOf(types.get(splitRef(resource).type));
    return first ? [setStatus(resource, first)] : [];
  });
}
