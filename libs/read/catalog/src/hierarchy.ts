import { policy } from '#libs/policy/bundled';
import type { SchemaType, SchemaTypes, StoredFact } from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';

/** By kind of fact, the fields that can name what a thing is in; the first that is set counts. Children are listed in this order. */
const PARENT_FIELDS = new Map([
  ['unit', ['parent']],
  ['curriculum', ['parent']],
  ['tutorial', ['folder']],
  ['lesson', ['parent', 'tutorial']],
  ['section', ['lesson']],
  ['team', ['unit']],
  ['course', ['unit']],
  ['studio_course', ['unit']],
  ['quality_record', ['about']],
  ['resource', ['parent']],
]);

export const CHILD_FACTS = [...PARENT_FIELDS.keys()];

/** These are grants too, and so are listed as their parent's members, not as its children. */
const PAIR_PARENT_FIELDS = new Map([
  ['module_student', ['module']],
  ['enrollment', ['tutorial']],
]);

export const parentFieldsOf = (name: string): string[] => PARENT_FIELDS.get(name) ?? PAIR_PARENT_FIELDS.get(name) ?? [];

export function parentOf({ name, data }: StoredFact): string | undefined {
  const field = parentFieldsOf(name).find((it) => data[it] !== undefined);
  return field && policy.factNamed(name).fields[field]?.names?.(data[field]);
}

/** The bundled types whose objects are facts. */
const STORED_TYPES = new Set(
  [...policy.facts.values()].flatMap((fact) =>
    fact.samples().flatMap((data) => (fact.spec.is ? [splitRef(fact.keyOf(data)).type] : [])),
  ),
);

export const isListed = ({ name, bundledCommands }: SchemaType): boolean => !bundledCommands || STORED_TYPES.has(name);

/** Users first, since they are what is looked for most, and then in the schema's order. */
export function listedTypes(types: SchemaTypes): string[] {
  return [...new Set(['user', ...[...types.values()].filter(isListed).map(({ name }) => name)])];
}
