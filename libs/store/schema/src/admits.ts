import { splitTuple, type Tuple } from '#libs/infra/spicedb';
import { splitRef } from '#libs/shared/kernel';
import type { SchemaModel } from './model.js';
import { typesOf } from './own-types.js';

/** Whether SpiceDB, with this schema, would write or delete a relationship. It refuses both for one that does not fit. */
export function admits(model: SchemaModel, tuple: Tuple): boolean {
  const { resource, relation, subject, subjectRelation } = splitTuple(tuple);
  const { type, id } = splitRef(subject);
  const subjects = typesOf(model).get(splitRef(resource).type)?.relations.get(relation)?.subjects ?? [];
  return subjects.some(
    (it) => it.type === type && it.wildcard === (id === '*') && (it.relation ?? '') === subjectRelation,
  );
}
