// Works out from a schema's shape whether changes can have altered an answer. It never evaluates a permission.
import { type Check, splitTuple, type Tuple } from '#libs/infra/spicedb';
import { entry, splitRef } from '#libs/shared/kernel';
import { type Node, nodeOf, type SchemaGraph, splitNode } from '#libs/store/schema';
import type { RelationshipChanges } from './relationship-changes.js';

/** Past this many links, asking SpiceDB again is cheaper than following them. */
const MAX_LINKS = 200;

/** A tenant's relationships at any one position between an answer and the last of the changes. */
export interface StoredLinks {
  readonly graph: SchemaGraph;
  /** The tuples that begin with one of some texts, each with that text as `first`. */
  readonly beginningWith: (texts: string[], limit: number) => Promise<{ first: string; tuple: Tuple }[]>;
}

interface Reads {
  /** Every relation that a permission reads. */
  readonly relations: readonly Node[];
  /** The nodes that it may read on other objects than its own. */
  readonly remote: ReadonlySet<Node>;
}

const readsByGraph = new WeakMap<SchemaGraph, Map<Node, Reads>>();

function readsOf(graph: SchemaGraph, permission: Node): Reads {
  const known = entry(readsByGraph, graph, () => new Map());
  return entry(known, permission, () => {
    const nodes = [...graph.below([permission])];
    const crossings = nodes.flatMap((node) => graph.edgesOf(node)).filter(({ through }) => through !== undefined);
    const isRelation = (node: Node): boolean => {
      const { type, name } = splitNode(node);
      return graph.model.definitions.get(type)?.relations.has(name) === true;
    };
    return { relations: nodes.filter(isRelation), remote: graph.below(crossings.map(({ to }) => to)) };
  });
}

/**
 * Whether SpiceDB, on its way from a permission of a resource, could come to one of the changed relations. It follows
 * the links as they are stored now, which is enough: if none of those that it meets has changed, they were always so.
 */
async function leadsToChange(
  { graph, beginningWith }: StoredLinks,
  start: readonly [object: string, node: Node],
  changed: ReadonlyMap<Node, ReadonlySet<string>>,
): Promise<boolean> {
  const leading = graph.above(changed.keys());
  const seen = new Set<string>();
  for (let [reached, linksLeft] = [[start], MAX_LINKS]; ;) {
    // The nodes to go on with, by the text that the links to their objects begin with.
    const beyond = new Map<string, Node[]>();
    for (const [object, node] of reached) {
      if (seen.has(`${object} ${node}`)) continue;
      seen.add(`${object} ${node}`);
      if (changed.get(node)?.has(object)) return true;
      for (const { to, through } of graph.edgesOf(node)) {
        if (through) reached.push([object, nodeOf(splitNode(node).type, through)]);
        if (!leading.has(to)) continue;
        if (through) entry(beyond, `${object}#${through}@${splitNode(to).type}:`, () => []).push(to);
        else reached.push([object, to]);
      }
    }
    if (beyond.size === 0) return false;
    const links = await beginningWith([...beyond.keys()], linksLeft + 1);
    if ((linksLeft -= links.length) < 0) return true;
    reached = links.flatMap(({ first, tuple }) =>
      (beyond.get(first) ?? []).map((node) => [splitTuple(tuple).subject, node] as const),
    );
  }
}

/** True only if a check has the same answer after all of some changes as it had at a position. */
export async function isUnaffected(
  state: StoredLinks,
  { subject, permission, resource }: Check,
  position: number,
  stretches: readonly RelationshipChanges[],
): Promise<boolean> {
  const start = nodeOf(splitRef(resource).type, permission);
  if (!state.graph.has(start) || stretches.some(({ floor }) => floor > position)) return false;
  const { relations, remote } = readsOf(state.graph, start);
  const changed = new Map<Node, Set<string>>();
  for (const relation of relations) {
    const objects = stretches.flatMap((changes) => changes.objectsChanged(relation, subject, position));
    if (remote.has(relation)) {
      if (objects.length > 0) changed.set(relation, new Set(objects));
    } else if (objects.includes(resource)) return false;
  }
  return changed.size === 0 || !(await leadsToChange(state, [resource, start], changed));
}
