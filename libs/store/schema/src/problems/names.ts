import { suggest } from '#libs/shared/kernel';
import { type Leaf, leavesOf, nodeOf, type SchemaGraph } from '../graph.js';
import type { Definition, Relation } from '../model.js';
import { errorAt, type Problem, warningAt } from './problem.js';

/** Finding the nearest name reads all the others, so only so many misspellings get one. */
const MOST_SUGGESTIONS = 100;

const namesIn = (definition?: Definition): string[] =>
  definition ? [...definition.relations.keys(), ...definition.permissions.keys()] : [];

/** Finds every name that stands for nothing. SpiceDB stops at the first, gives no line, and passes an arrow's target. */
export function nameProblems(graph: SchemaGraph): Problem[] {
  const { definitions } = graph.model;
  let suggestions = 0;
  const nearest = (wrong: string, valid: () => Iterable<string>): string =>
    ++suggestions > MOST_SUGGESTIONS ? '' : `; ${suggest(wrong, valid())}`;

  const ofRelation = ({ subjects }: Relation): Problem[] =>
    subjects.flatMap(({ path, relationName, range: { startIndex } }) => {
      const definition = definitions.get(path);
      if (!definition)
        return [errorAt(startIndex, `there is no type ${path}${nearest(path, () => definitions.keys())}`)];
      if (!relationName || graph.has(nodeOf(path, relationName))) return [];
      return [errorAt(startIndex, `${path} has no ${relationName}${nearest(relationName, () => namesIn(definition))}`)];
    });

  const ofLeaf = (definition: Definition, leaf: Leaf): Problem[] => {
    const at = leaf.range.startIndex;
    const name = (leaf.kind === 'relationref' ? leaf : leaf.sourceRelation).relationName;
    if (!graph.has(nodeOf(definition.name, name)))
      return [errorAt(at, `${definition.name} has no ${name}${nearest(name, () => namesIn(definition))}`)];
    if (leaf.kind === 'relationref') return [];
    const relation = definition.relations.get(name);
    if (!relation) return [errorAt(at, `${name} is a permission, and an arrow starts from a relation`)];
    const types = [...new Set(relation.subjects.map(({ path }) => path))].filter((type) => definitions.has(type));
    if (types.length === 0 || graph.targetsOf(definition, leaf).length > 0) return [];
    const target = leaf.targetRelationOrPermission;
    const way = nearest(target, () => types.flatMap((type) => namesIn(definitions.get(type))));
    return [errorAt(at, `${name}->${target} would always be empty: ${types.join(' or ')} has no ${target}${way}`)];
  };

  const idleWarnings = ({ name: type, permissions, api }: Definition): Problem[] => {
    const used = new Set([...api.values()].flat().map(({ permission }) => permission));
    return [...permissions.values()]
      .filter(({ name }) => name.startsWith('warn_') && !used.has(name))
      .map((it) => warningAt(it, `${it.name} warns of nothing; name it warn_<warning>_on_<a permission of ${type}>`));
  };

  return [...definitions.values()].flatMap((definition) => [
    ...[...definition.relations.values()].flatMap(ofRelation),
    ...[...definition.permissions.values()].flatMap(({ expression }) =>
      leavesOf(expression).flatMap((leaf) => ofLeaf(definition, leaf)),
    ),
    ...idleWarnings(definition),
  ]);
}
