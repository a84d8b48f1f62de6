import { type Leaf, leavesOf, nodeOf } from '../graph.js';
import { type Definition, memberOf } from '../model.js';
import { spellExpression } from '../spell.js';
import { declareIn } from './declare.js';
import type { Edit, MappedText } from './mapped-text.js';

/** What an author's relation or permission is called once Hallpass needs its name for a relation of its own. */
export const renamed = (name: string): string => `authored_${name}`;

/** Renames a relation or permission wherever the schema reads it, so that every permission means what it did. */
export function rename(schema: MappedText, type: string, name: string): MappedText {
  const { definitions } = schema.model;
  const to = renamed(name);
  const edits: Edit[] = [];
  const aliases = new Map<string, Edit>();

  const renameIn = (definition: Definition, leaf: Leaf): Leaf => {
    const local = (it: string): string => (definition.name === type && it === name ? to : it);
    if (leaf.kind === 'relationref') return { ...leaf, relationName: local(leaf.relationName) };
    const { sourceRelation, targetRelationOrPermission: target } = leaf;
    const reached = definition.relations.get(sourceRelation.relationName)?.subjects.map(({ path }) => path) ?? [];
    const retarget = target === name && reached.includes(type);
    // An arrow has one target for all the types that it reaches, so the others must answer to the new name too.
    for (const other of retarget ? reached.map((path) => definitions.get(path)) : []) {
      if (other && other.name !== type && memberOf(other, name) && !memberOf(other, to))
        aliases.set(nodeOf(other.name, to), declareIn(other, `permission ${to} = ${name}`));
    }
    return {
      ...leaf,
      sourceRelation: { ...sourceRelation, relationName: local(sourceRelation.relationName) },
      targetRelationOrPermission: retarget ? to : target,
    };
  };

  const replace = ({ range }: Pick<Leaf, 'range'>, text: string): void =>
    void edits.push({ start: range.startIndex.offset, end: range.endIndex.offset, insert: [text] });
  for (const definition of definitions.values()) {
    const start = definition.name === type ? memberOf(definition, name)?.offsets.name : undefined;
    if (start !== undefined) edits.push({ start, end: start + name.length, insert: [to] });
    for (const subject of [...definition.relations.values()].flatMap(({ subjects }) => subjects))
      if (subject.path === type && subject.relationName === name) replace(subject, nodeOf(type, to));
    for (const leaf of [...definition.permissions.values()].flatMap(({ expression }) => leavesOf(expression))) {
      const spelt = spellExpression(renameIn(definition, leaf));
      if (spelt !== spellExpression(leaf)) replace(leaf, spelt);
    }
  }
  return schema.edited([...edits, ...aliases.values()]);
}
