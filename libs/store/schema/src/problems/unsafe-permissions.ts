import { nodeOf, type SchemaGraph } from '../graph.js';
import { CLOSED_TYPES, policyNeeds } from '../needs.js';
import { isAsked, openToAnyone, openToDeactivated } from '../safety.js';
import { errorAt, type Problem, warningAt } from './problem.js';

/** Permissions that would allow more than their author is likely to mean, and relations that allow nothing. */
export function safetyProblems(graph: SchemaGraph): Problem[] {
  const { written } = policyNeeds();
  const anyone = openToAnyone(graph);
  const open = openToDeactivated(graph);
  const problems: Problem[] = [];
  for (const definition of graph.model.definitions.values()) {
    const { name: type, relations, permissions } = definition;
    for (const permission of permissions.values()) {
      const node = nodeOf(type, permission.name);
      if (!isAsked(definition, permission.name)) continue;
      if (anyone.has(node)) {
        const gates = [...graph.grantsOf(node).nodes].filter((it) => anyone.has(it) && graph.edgesOf(it).length === 0);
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
      if (CLOSED_TYPES.has(type) && !written.has(node))
        problems.push(warningAt(relation, `no event writes ${node}, so it stays empty; remove it`));
    }
  }
  return problems;
}
