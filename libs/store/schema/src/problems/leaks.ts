import { entry, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Node, nodeOf, type SchemaGraph } from '../graph.js';
import type { Definition, Expression } from '../model.js';
import { policyNeeds } from '../needs.js';
import { errorAt, type Problem, warningAt } from './problem.js';

const DEACTIVATED = nodeOf('tenant', 'deactivated');

/** The relations that every object of their type has, such as a course's tenant but not its unit. */
function certainRelations(): Set<Node> {
  const certain = new Set<Node>();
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
      for (const relation of always ?? []) certain.add(nodeOf(type, relation));
    }
  }
  return certain;
}

/** The nodes that a deactivated user could hold, going by the schema's shape. */
function openToDeactivated(graph: SchemaGraph): Set<Node> {
  const certain = certainRelations();
  const holdsForAll = (definition: Definition, expression: Expression, has: (node: Node) => boolean): boolean => {
    if (expression.kind === 'nil') return false;
    if (expression.kind === 'binary') {
      const sides = [expression.left, expression.right].map((side) => holdsForAll(definition, side, has));
      if (expression.operator === 'exclusion') return false;
      return expression.operator === 'union' ? sides.some(Boolean) : sides.every(Boolean);
    }
    const reached =
      expression.kind === 'relationref' || certain.has(nodeOf(definition.name, expression.sourceRelation.relationName));
    return reached && graph.targetsOf(definition, expression).some(has);
  };
  const everyDeactivated = graph.solve((definition, name, has) => {
    const expression = definition.permissions.get(name)?.expression;
    return expression ? holdsForAll(definition, expression, has) : nodeOf(definition.name, name) === DEACTIVATED;
  });
  return graph.solve((definition, name, has) => {
    const expression = definition.permissions.get(name)?.expression;
    if (expression) {
      return graph.follows(definition, expression, has, (excluded) =>
        holdsForAll(definition, excluded, (node) => everyDeactivated.has(node)),
      );
    }
    const takesUsers = definition.relations.get(name)?.subjects.some(({ path }) => path === 'user');
    return takesUsers || graph.edgesOf(nodeOf(definition.name, name)).some(({ to }) => has(to));
  });
}

/** Permissions that would allow more than their author is likely to mean, and relations that allow nothing. */
export function leakProblems(graph: SchemaGraph): Problem[] {
  const { asked, written } = policyNeeds();
  const open = openToDeactivated(graph);
  const problems: Problem[] = [];
  for (const { name: type, relations, permissions, api } of graph.model.definitions.values()) {
    for (const permission of permissions.values()) {
      const node = nodeOf(type, permission.name);
      if (!api.has(permission.name) && !asked.has(node)) continue;
      if (graph.gates.has(node)) {
        const gates = [...graph.grantsOf(node).nodes].filter((it) => graph.gates.has(it) && written.has(it));
        const which = gates.length > 0 ? `the gate ${gates[0]}` : 'a gate';
        const message = `${which} alone grants ${node}, to anyone, registered or not; write (people & gate)`;
        problems.push(errorAt(permission, message));
      } else if (open.has(node)) {
        const exclusion = type === 'tenant' ? 'deactivated' : 'tenant->deactivated';
        const way =
          type === 'tenant' || relations.has('tenant')
            ? `write (…) - ${exclusion}`
            : 'build it from permissions that exclude them';
        problems.push(warningAt(permission, `a deactivated user can hold ${node}; ${way}`));
      }
    }
    for (const relation of relations.values()) {
      const node = nodeOf(type, relation.name);
      if (!written.has(node))
        problems.push(warningAt(relation, `no event writes ${node}, so it stays empty; remove it`));
    }
  }
  return problems;
}
