import { ref, splitRef } from '#libs/shared/kernel';

/** A SpiceDB relationship in the caller's own ids. Resource and subject are `type:id`. */
export interface Relationship {
  readonly resource: string;
  readonly relation: string;
  readonly subject: string;
  readonly subjectRelation?: string;
  /** SpiceDB's wildcard, as opposed to someone whose id happens to be `*`. */
  readonly wildcard?: boolean;
}

/** All guests of a tenant are alike, so every `guest:<id>` is asked about as this one. */
export const ANY_GUEST = 'guest:*';

export function relate(resource: string, relation: string, subject: string, subjectRelation?: string): Relationship {
  return { resource, relation, subject, subjectRelation };
}

/** Points at a thing through the relation named after its type, if there is such a thing. */
export function pointAt(resource: string, type: string, id: string | undefined): Relationship[] {
  return id === undefined ? [] : [relate(resource, type, ref(type, id))];
}

/** Gives a relation to a holder: a user, or the members of a group or team. */
export function grant(resource: string, relation: string, holder: string): Relationship {
  return relate(resource, relation, holder, splitRef(holder).type === 'user' ? undefined : 'member');
}

/** Opens a gate: a state of the resource that holds for every subject of a type. */
export function gate(resource: string, relation: string, subjectType = 'user'): Relationship {
  return { resource, relation, subject: ref(subjectType, '*'), wildcard: true };
}
