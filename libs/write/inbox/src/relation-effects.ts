import { entry } from '#libs/shared/kernel';
import {
  type Expression,
  type Node,
  nodeOf,
  SchemaGraph,
  type SchemaModel,
  splitNode,
  typesOf,
} from '#libs/store/schema';

/** What being in a relation can do. One that stands behind a minus, such as `muted`, denies. */
export interface RelationEffect {
  readonly grants: boolean;
  readonly denies: boolean;
}

export const ONLY_GRANTS: RelationEffect = { grants: true, denies: false };

const usesByModel = new WeakMap<SchemaModel, Record<keyof RelationEffect, Set<Node>>>();

/** Walks down from every permission that can be asked about, changing sides at the right of each minus. */
function usesIn(model: SchemaModel): Record<keyof RelationEffect, Set<Node>> {
  const graph = SchemaGraph.of(model);
  const uses = { grants: new Set<Node>(), denies: new Set<Node>() };
  const queue = [...model.definitions.values()].flatMap(({ name, api }) =>
    [...api.keys()].map((permission) => ({ node: nodeOf(name, permission), denies: false })),
  );
  for (const { node, denies } of queue) {
    const seen = denies ? uses.denies : uses.grants;
    const { type, name } = splitNode(node);
    const definition = model.definitions.get(type);
    if (seen.has(node) || !definition) continue;
    seen.add(node);
    const visit = (expression: Expression, denies: boolean): void => {
      if (expression.kind === 'nil') return;
      if (expression.kind === 'binary') {
        visit(expression.left, denies);
        return visit(expression.right, denies !== (expression.operator === 'exclusion'));
      }
      for (const target of graph.targetsOf(definition, expression)) queue.push({ node: target, denies });
      if (expression.kind === 'relationref') return;
      const through = nodeOf(type, expression.sourceRelation.relationName);
      queue.push({ node: through, denies });
      // With `.all`, each further object is one more condition to meet.
      if (expression.kind === 'namedarrow' && expression.functionName === 'all')
        queue.push({ node: through, denies: !denies });
    };
    const expression = definition.permissions.get(name)?.expression;
    if (expression) visit(expression, denies);
    else for (const { to } of graph.edgesOf(node)) queue.push({ node: to, denies });
  }
  return uses;
}

/** The effect of a relation that an author added. Hallpass's own commands say for themselves what they do. */
export function effectOf(model: SchemaModel, type: string, relation: string): RelationEffect {
  const declared = typesOf(model).get(type)?.relations.get(relation);
  if (!declared || declared.bundledCommands) return ONLY_GRANTS;
  const { grants, denies } = entry(usesByModel, model, () => usesIn(model));
  const node = nodeOf(type, relation);
  return denies.has(node) ? { grants: grants.has(node), denies: true } : ONLY_GRANTS;
}
