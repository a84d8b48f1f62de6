import { leavesOf, type Node, nodeOf, SchemaGraph, splitNode } from '../graph.js';
import { type Declared, type Definition, type SchemaModel } from '../model.js';
import { blocking, errorAt, type Problem } from '../problems/problem.js';
import type { Composition } from './composition.js';
import { BUNDLED_PREFIX, conflictsOf } from './conflicts.js';
import { appendTo, declareTenants } from './declare.js';
import { addGuards } from './guards.js';
import { type Edit, MappedText } from './mapped-text.js';

/** Every name that an expression or a subject set of a schema reads, on whichever type. */
function namesRead({ definitions }: SchemaModel): Set<string | undefined> {
  return new Set(
    [...definitions.values()].flatMap(({ relations, permissions }) => [
      ...[...relations.values()].flatMap(({ subjects }) => subjects.map(({ relationName }) => relationName)),
      ...[...permissions.values()]
        .flatMap(({ expression }) => leavesOf(expression))
        .map((leaf) => (leaf.kind === 'relationref' ? leaf.relationName : leaf.targetRelationOrPermission)),
    ]),
  );
}

/** The bundled text with the extension's declarations in it, word for word. */
function overlay(extension: MappedText, bundled: MappedText): MappedText {
  const textOf = ({ offsets }: Declared): MappedText => extension.slice(offsets.start, offsets.end);
  const read = namesRead(extension.model);
  const extend = (definition: Definition, base: Definition): Edit[] =>
    [...definition.relations.values(), ...definition.permissions.values()].flatMap((member): Edit[] => {
      const replaced = base.permissions.get(member.name)?.offsets;
      if (!replaced) return [appendTo(base, textOf(member))];
      if (!read.has(BUNDLED_PREFIX + member.name))
        return [{ start: replaced.start, end: replaced.end, insert: [textOf(member)] }];
      return [
        { start: replaced.name, insert: [BUNDLED_PREFIX] },
        { start: replaced.end, insert: ['\n\t', textOf(member)] },
      ];
    });
  return bundled.edited(
    [...extension.model.definitions.values()].flatMap((definition) => {
      const base = bundled.model.definitions.get(definition.name);
      return base
        ? extend(definition, base)
        : [{ start: bundled.text.length, insert: ['\n', textOf(definition), '\n'] }];
    }),
  );
}

/** SpiceDB refuses a permission that reads itself on the same object. Through bundled ones, that is easy to miss. */
function cycleProblems(graph: SchemaGraph, extension: SchemaModel, bundled: SchemaModel): Problem[] {
  const wayBackTo = (start: Node): Node[] | undefined => {
    const ways = new Map<Node, Node[]>([[start, [start]]]);
    for (const [node, way] of ways) {
      for (const { to } of graph.edgesOf(node).filter(({ through }) => !through)) {
        if (to === start) return [...way, to];
        if (!ways.has(to)) ways.set(to, [...way, to]);
      }
    }
    return undefined;
  };
  return [...extension.definitions.values()].flatMap(({ name: type, permissions }) =>
    [...permissions.values()].flatMap((permission) => {
      const { name } = permission;
      const way = bundled.definitions.get(type)?.permissions.has(name) && wayBackTo(nodeOf(type, name));
      if (!way) return [];
      const cycle = way.map((node) => splitNode(node).name).join(' reads ');
      return [errorAt(permission, `a cycle: ${cycle}; the bundled ${name} is called ${BUNDLED_PREFIX}${name}`)];
    }),
  );
}

/**
 * Lays an extension over a bundled schema, and guards every permission that reads something of the extension.
 * Throws a SchemaSyntaxError if the extension does not parse.
 */
export function composeExtension(extension: string, bundled: string): Composition {
  const [authored, base] = [MappedText.authored(extension), MappedText.added(bundled)];
  const conflicts = conflictsOf(authored.model, base.model);
  if (blocking(conflicts, true).length > 0) return { model: base.model, problems: conflicts, locate: () => undefined };
  const merged = declareTenants(overlay(authored, base));
  const graph = SchemaGraph.of(merged.model);
  const declared = [...authored.model.definitions.values()].flatMap(({ name: type, relations, permissions }) =>
    [...relations.keys(), ...permissions.keys()].map((name) => nodeOf(type, name)),
  );
  const composed = addGuards(merged, graph.above(declared), true);
  return {
    model: composed.model,
    problems: [...conflicts, ...cycleProblems(graph, authored.model, base.model)],
    locate: composed.locator(extension),
  };
}
