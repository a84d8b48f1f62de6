// Fields that name what only the schema in force knows.
import { idProblem, ref, splitPairId, splitRef } from '#libs/shared/kernel';
import { type FieldType, satisfying } from './fields.js';
import { ANY_GUEST } from './relationship.js';

const NAME = /^[a-z][a-z0-9_/]{0,127}$/;

/** The types whose id is two ids, each of which may be as long as any other. The second is a user's. */
export const PAIR_TYPES = new Set(['enrollment', 'module_student']);

function referenceProblem(value: unknown): string | undefined {
  const { type, id } = splitRef(typeof value === 'string' ? value : '');
  if (!NAME.test(type)) return 'must be type:id, such as forum:general';
  const parts = (PAIR_TYPES.has(type) && splitPairId(id)) || [id];
  const inId = parts.map(idProblem).find((problem) => problem !== undefined);
  return inId && `has an id that ${inId}`;
}

/** The fact that must stand for a reference to name something. Guests are not recorded, and a person is their user. */
function recordOf(reference: string): string | undefined {
  const { type, id } = splitRef(reference);
  if (type === 'guest') return undefined;
  return type === 'person' ? ref('user', id) : reference;
}

// Only the schema in force knows the valid types and names, so these fields have no samples.

/** `type:id` of a thing of any type, which need not exist yet. */
export const newReference: FieldType<string> = {
  wire: 'string',
  description: '<type>:<id>',
  samples: [],
  validators: [satisfying('isReference', referenceProblem)],
  normalize: (value) => (splitRef(value).type === 'guest' ? ANY_GUEST : value.normalize('NFC')),
  names: recordOf,
};

/** `type:id` of an existing thing of any type. */
export const anyReference: FieldType<string> = { ...newReference, mustExist: true };

/** A name that the schema declares. */
export function schemaName(description: string): FieldType<string> {
  const problem = (value: unknown): string | undefined => (typeof value === 'string' ? undefined : 'must be text');
  return {
    wire: 'string',
    description,
    samples: [],
    validators: [satisfying('isName', problem)],
    normalize: (it) => it,
  };
}
