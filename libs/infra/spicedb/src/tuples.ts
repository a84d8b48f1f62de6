import type { v1 } from '@authzed/authzed-node';
import type { DomainEvent, Policy, Relationship } from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';
import { decodeRef, encodeRef } from './ids.js';

/** A relationship in SpiceDB's ids and notation: `course:demo/algebra#owner@user:demo/ada`. */
export type Tuple = string;

export interface TupleUpdate {
  readonly tuple: Tuple;
  /** True to write it, false to delete it. */
  readonly present: boolean;
}

export interface TupleParts {
  readonly resource: string;
  readonly relation: string;
  readonly subject: string;
  /** Empty if the subject is the object itself. */
  readonly subjectRelation: string;
}

export function joinTuple({ resource, relation, subject, subjectRelation }: TupleParts): Tuple {
  return `${resource}#${relation}@${subject}${subjectRelation && `#${subjectRelation}`}`;
}

export function splitTuple(tuple: Tuple): TupleParts {
  const [resource = '', relation = '', subject = '', subjectRelation = ''] = tuple.split(/[#@]/);
  return { resource, relation, subject, subjectRelation };
}

export function encodeRelationship(tenant: string, relationship: Relationship): Tuple {
  const { resource, relation, subject, subjectRelation = '', wildcard } = relationship;
  return joinTuple({
    resource: encodeRef(tenant, resource),
    relation,
    subject: wildcard ? subject : encodeRef(tenant, subject),
    subjectRelation,
  });
}

/** Undefined if either end is not this tenant's. */
export function decodeRelationship(tenant: string, tuple: Tuple): Relationship | undefined {
  const parts = splitTuple(tuple);
  const wildcard = parts.subject.endsWith(':*');
  const resource = decodeRef(tenant, parts.resource);
  const subject = wildcard ? parts.subject : decodeRef(tenant, parts.subject);
  if (resource === undefined || subject === undefined) return undefined;
  return { resource, relation: parts.relation, subject, subjectRelation: parts.subjectRelation || undefined, wildcard };
}

/** The projection itself: what one event deletes from SpiceDB and writes to it. It needs nothing but the event. */
export function updatesOf(policy: Policy, tenant: string, event: DomainEvent): TupleUpdate[] {
  const relationships = policy.relationshipsOf(event, tenant);
  const before = new Set(relationships.before.map((it) => encodeRelationship(tenant, it)));
  const after = new Set(relationships.after.map((it) => encodeRelationship(tenant, it)));
  return [
    ...[...before].filter((tuple) => !after.has(tuple)).map((tuple) => ({ tuple, present: false })),
    ...[...after].filter((tuple) => !before.has(tuple)).map((tuple) => ({ tuple, present: true })),
  ];
}

export function toObject(object: string): v1.ObjectReference {
  const { type, id } = splitRef(object);
  return { objectType: type, objectId: id };
}

export function fromObject(object: v1.ObjectReference | undefined): string {
  return ref(object?.objectType ?? '', object?.objectId ?? '');
}

export function toRelationship(tuple: Tuple): v1.Relationship {
  const { resource, relation, subject, subjectRelation } = splitTuple(tuple);
  return {
    resource: toObject(resource),
    relation,
    subject: { object: toObject(subject), optionalRelation: subjectRelation },
  };
}

export function fromRelationship({ resource, relation, subject }: v1.Relationship): Tuple {
  return joinTuple({
    resource: fromObject(resource),
    relation,
    subject: fromObject(subject?.object),
    subjectRelation: subject?.optionalRelation ?? '',
  });
}
