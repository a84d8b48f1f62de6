import { updatesOf, splitTuple } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import type { DomainEvent } from '#libs/policy/domain';
import { refused, splitRef } from '#libs/shared/kernel';
import { admits, type SchemaModel } from '#libs/store/schema';

/** Refuses events that would write a relationship which SpiceDB would not take. Taking one away is always in order. */
export function assertRelationshipsFit(events: readonly DomainEvent[], tenant: string, model: SchemaModel): void {
  const updates = events.flatMap((event) => updatesOf(policy, tenant, event));
  const misfit = updates.find(({ tuple, present }) => present && !admits(model, tuple));
  if (!misfit) return;
  const { resource, relation, subject, subjectRelation } = splitTuple(misfit.tuple);
  const admitted = subject.endsWith(':*')
    ? subject
    : splitRef(subject).type + (subjectRelation && `#${subjectRelation}`);
  throw refused(
    `the schema in force has no relation ${relation} on ${splitRef(resource).type} that admits ${admitted}; apply a schema that has it`,
  );
}
