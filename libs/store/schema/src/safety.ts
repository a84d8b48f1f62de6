import { entry, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Node, nodeOf, type SchemaGraph } from './graph.js';
import type { Definition, Expression } from './model.js';
import { policyNeeds } from './needs.js';

// Who could hold what, going by a schema's shape alone. Where the shape leaves it open, the answer is that they could.

const DEACTIVATED = nodeOf('tenant', 'deactivated');
const NONE: ReadonlySet<Node> = new Set();

/** Whether a caller or a command can ask for a permission. The others are only steps toward one. */
export function isAsked({ name: type, api }: Definition, permission: string): boolean {
  return (
    api.has(permission) || permission.startsWith('may_assign_') || policyNeeds().asked.has(nodeOf(type, permission))
  );
}

let certain: Set<Node> | undefined;

/** The relations that every object of their type has, such as a lesson's tutorial but not a course's unit. */
function certainRelations(): Set<Node> {
  const found = new Set<Node>();
  for (const fact of [...policy.facts.values()].filter(({ spec }) => spec.is)) {
    const byType = new Map<string, string[][]>();
    for (const data of fact.samples()) {
      const own = new Map<string, string[]>();
      for (const { resource, relation } of fact.spec.relationships(data, 'sample'))
        entry(own, splitRef(resource).type, () => []).push(relation);
      for (const [type, relations] of own) entry(byType, type, () => []).push(relations);
    }
    for (const [type, samples] of byType) {
      const always = samples[0]?.filter((relation) => samples.every((other) => other.includes(relation)));
      for (const relation of always ?? []) found.add(nodeOf(type, relation));
    }
  }
  return found;
}

/** Whether every object of a type that can grant anything has a relation. Hallpass fills `tenant` wherever it is. */
export function isAlwaysSet(type: string, relation: string): boolean {
  return relation === 'tenant' || (certain ??= certainRelations()).has(nodeOf(type, relation));
}

function holdsForAll(
  graph: SchemaGraph,
  definition: Definition,
  expression: Expression,
  has: (node: Node) => boolean,
): boolean {
  if (expression.kind === 'nil') return false;
  if (expression.kind === 'binary') {
    if (expression.operator === 'exclusion') return false;
    const sides = [expression.left, expression.right].map((side) => holdsForAll(graph, definition, side, has));
    return expression.operator === 'union' ? sides.some(Boolean) : sides.every(Boolean);
  }
  const reached =
    expression.kind === 'relationref' || isAlwaysSet(definition.name, expression.sourceRelation.relationName);
  return reached && graph.targetsOf(definition, expression).some(has);
}

/**
 * The nodes that a deactivated user could hold. Whatever reads one of `guarded` may count on it to refuse them, and
 * so cannot count on it to exclude them.
 */
export function openToDeactivated(graph: SchemaGraph, guarded = NONE): Set<Node> {
  const everyDeactivated = graph.solve((definition, name, has) => {
    const node = nodeOf(definition.name, name);
    // A user without own relations has no tenant, so nothing on that type holds for everyone who is deactivated.
    if (definition.name === 'user') return false;
    const expression = definition.permissions.get(name)?.expression;
    return expression ? !guarded.has(node) && holdsForAll(graph, definition, expression, has) : node === DEACTIVATED;
  });
  return graph.solve((definition, name, found) => {
    const has = (node: Node): boolean => found(node) && !guarded.has(node);
    const expression = definition.permissions.get(name)?.expression;
    if (expression) {
      return graph.follows(definition, expression, has, (excluded) =>
        holdsForAll(graph, definition, excluded, (node) => everyDeactivated.has(node)),
      );
    }
    const takesUsers = definition.relations.get(name)?.subjects.some(({ path }) => path === 'user');
    return takesUsers || graph.edgesOf(nodeOf(definition.name, name)).some(({ to }) => has(to));
  });
}

/**
 * The nodes that a wildcard alone could give to someone whom the tenant does not know, and those that one of `alike`
 * alone could give. None passes through `guarded`.
 */
export function openToAnyone(graph: SchemaGraph, guarded = NONE, alike = NONE): Set<Node> {
  return graph.solve((definition, name, found) => {
    const has = (node: Node): boolean => found(node) && !guarded.has(node);
    const expression = definition.permissions.get(name)?.expression;
    if (expression) return graph.follows(definition, expression, has);
    const wildcard = definition.relations.get(name)?.subjects.some((subject) => subject.wildcard);
    const node = nodeOf(definition.name, name);
    return wildcard || alike.has(node) || graph.edgesOf(node).some(({ to }) => has(to));
  });
}
