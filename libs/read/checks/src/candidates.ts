import { entry, exhausted, ref, splitRef } from '#libs/shared/kernel';
import { type AllowedSubject, type Edge, type Node, type SchemaGraph, splitNode } from '#libs/store/schema';
import type { Tuple } from '#libs/infra/spicedb';

/** The most relationships that one question may keep in memory. */
export const MAX_RELATIONSHIPS_READ = 250_000;

export function tooManyRelationships(): Error {
  return exhausted(
    `the answer depends on over ${MAX_RELATIONSHIPS_READ} relationships; check one subject on one resource instead`,
  );
}

/** One tenant's relationships, found from their subjects. */
export interface ReverseIndex {
  /** The relationships on resources of a type that end in one of these `#relation@subject`. */
  endingIn(type: string, endings: readonly string[]): Promise<Tuple[]>;
}

function subjectsOf(graph: SchemaGraph, type: string, relation: string): readonly AllowedSubject[] {
  return graph.model.definitions.get(type)?.relations.get(relation)?.subjects ?? [];
}

/**
 * The objects on which a subject might hold a permission: all those that a chain of relationships leads to from
 * the subject, whatever gates and exclusions say. SpiceDB is then asked about each.
 */
export async function candidatesOf(
  index: ReverseIndex,
  graph: SchemaGraph,
  subject: string,
  permission: Node,
): Promise<string[]> {
  const { nodes, edges } = graph.grantsOf(permission);
  const readers = new Map<Node, Edge[]>();
  for (const edge of edges) entry(readers, edge.to, () => []).push(edge);

  const reached = new Map<Node, Set<string>>();
  let count = 0;
  /** What the next round searches for. By type, then by `#relation@subject`: the nodes that such a relationship can grant. */
  let sought = new Map<string, Map<string, Node[]>>();
  const seek = (node: Node, ending: string): void => {
    const endings = entry(sought, splitNode(node).type, () => new Map());
    entry(endings, ending, () => []).push(node);
  };
  const reach = (node: Node, object: string): void => {
    const objects = entry(reached, node, () => new Set());
    if (objects.has(object)) return;
    objects.add(object);
    for (const { from, through } of readers.get(node) ?? []) {
      if (through === undefined) {
        reach(from, object);
        continue;
      }
      for (const { path, relationName } of subjectsOf(graph, splitNode(from).type, through)) {
        if (path === splitNode(node).type) seek(from, `#${through}@${object}${relationName ? `#${relationName}` : ''}`);
      }
    }
  };

  for (const node of nodes) {
    const { type, name } = splitNode(node);
    for (const { path, relationName, wildcard } of subjectsOf(graph, type, name)) {
      if (path === splitRef(subject).type && !relationName)
        seek(node, `#${name}@${wildcard ? ref(path, '*') : subject}`);
    }
  }
  while (sought.size > 0) {
    const round = sought;
    sought = new Map();
    for (const [type, endings] of round) {
      for (const tuple of await index.endingIn(type, [...endings.keys()])) {
        if (++count > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
        const cut = tuple.indexOf('#');
        for (const node of endings.get(tuple.slice(cut)) ?? []) reach(node, tuple.slice(0, cut));
      }
    }
  }
  return [...(reached.get(permission) ?? [])];
}
