import type { DefinitionChange } from '#libs/infra/contract';
import {
  type Definition,
  kindOfRelation,
  nodeOf,
  SchemaGraph,
  type SchemaModel,
  spellExpression,
  spellSubject,
} from '#libs/store/schema';

/** Each declaration in one spelling, by name. The definition's own has none. */
function declarationsOf(definition: Definition | undefined): Map<string, string> {
  if (!definition) return new Map();
  const declarations = new Map([['', `definition ${definition.name}`]]);
  for (const relation of definition.relations.values()) {
    // Only a comment tells a status from a flag.
    const label = kindOfRelation(relation) === 'status' ? ' // status' : '';
    const { name, subjects } = relation;
    declarations.set(name, `relation ${name}: ${subjects.map(spellSubject).join(' | ')}${label}`);
  }
  for (const { name, expression } of definition.permissions.values())
    declarations.set(name, `permission ${name} = ${spellExpression(expression)}`);
  return declarations;
}

const keysOf = (...maps: (ReadonlyMap<string, unknown> | undefined)[]): string[] => [
  ...new Set(maps.flatMap((map) => [...(map?.keys() ?? [])])),
];

export function changedDefinitions(before: SchemaModel, after: SchemaModel): DefinitionChange[] {
  return keysOf(after.definitions, before.definitions).flatMap((type) => {
    const [old, next] = [declarationsOf(before.definitions.get(type)), declarationsOf(after.definitions.get(type))];
    return keysOf(next, old)
      .map((name) => ({ type, name, before: old.get(name) ?? '', after: next.get(name) ?? '' }))
      .filter((change) => change.before !== change.after);
  });
}

/** By type, the permissions that callers can ask about and that read something changed, under either schema. */
export function affectedPermissions(
  models: readonly SchemaModel[],
  changes: readonly DefinitionChange[],
): Map<string, string[]> {
  const changed = changes.map(({ type, name }) => nodeOf(type, name));
  const affected = models.map((model) => SchemaGraph.of(model).above(changed));
  const byType = keysOf(...models.map(({ definitions }) => definitions)).map((type): [string, string[]] => [
    type,
    keysOf(...models.map(({ definitions }) => definitions.get(type)?.api)).filter((name) =>
      affected.some((nodes) => nodes.has(nodeOf(type, name))),
    ),
  ]);
  return new Map(byType.filter(([, permissions]) => permissions.length > 0));
}
