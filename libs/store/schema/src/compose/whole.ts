import { entry } from '#libs/shared/kernel';
import { bundledSchema } from '../bundled.js';
import { type Node, nodeOf, splitNode } from '../graph.js';
import { type Definition, memberOf, modelOf, type SchemaModel } from '../model.js';
import { policyNeeds, requiredOfAuthors } from '../needs.js';
import { noteAt } from '../problems/problem.js';
import { spellSubject } from '../spell.js';
import type { Composition } from './composition.js';
import { declareIn, declareTenants, hasPlainTenant, typesWithOwnTenant } from './declare.js';
import { addGuards } from './guards.js';
import { type Edit, MappedText } from './mapped-text.js';
import { rename, renamed } from './rename.js';

/**
 * Where a text comes from, which says what to make of a relation in it that has the name of one that Hallpass writes.
 *
 * - `file`: it is Hallpass's own if it admits what Hallpass writes, and is renamed otherwise.
 * - `first edition`: it was stored before Hallpass wrote the relation, so it was empty. It is renamed and stays empty.
 * - `in force`: it may hold data under that name, so it is kept and made to admit what Hallpass writes.
 */
export type Provenance = 'file' | 'first edition' | 'in force';

/** What this release writes beyond what authors must declare: the subjects, by relation. */
function laterRelations(): Map<Node, string[]> {
  const later = new Map<Node, string[]>();
  for (const [node, subjects] of policyNeeds().written) {
    const required = requiredOfAuthors().relations[node]?.split(' | ') ?? [];
    const added = [...subjects.keys()].filter((subject) => !required.includes(subject));
    if (added.length > 0) later.set(node, added);
  }
  return later;
}

const admitted = (definition: Definition | undefined, name: string): string[] =>
  definition?.relations.get(name)?.subjects.map(spellSubject) ?? [];

/** The author's relations and permissions whose names Hallpass needs. */
function clashesIn(model: SchemaModel, provenance: Provenance): Node[] {
  const needed = [...laterRelations()].filter(([node]) => !requiredOfAuthors().relations[node]);
  for (const { name } of typesWithOwnTenant(model)) needed.push([nodeOf(name, 'tenant'), ['tenant']]);
  return needed.flatMap(([node, subjects]) => {
    const { type, name } = splitNode(node);
    const definition = model.definitions.get(type);
    if (!definition || !memberOf(definition, name)) return [];
    if (definition.permissions.has(name)) return [node];
    if (provenance === 'in force') return [];
    if (name === 'tenant') return hasPlainTenant(definition) ? [] : [node];
    const fits = subjects.every((subject) => admitted(definition, name).includes(subject));
    return fits && provenance === 'file' ? [] : [node];
  });
}

function declareLaterRelations(schema: MappedText): MappedText {
  const { definitions } = schema.model;
  const required = new Set(Object.keys(requiredOfAuthors().relations).map((node) => splitNode(node).type));
  const edits: Edit[] = [];
  const newTypes = new Map<string, string[]>();
  for (const [node, subjects] of laterRelations()) {
    const { type, name } = splitNode(node);
    const definition = definitions.get(type);
    const relation = definition?.relations.get(name);
    const lacking = subjects.filter((subject) => !admitted(definition, name).includes(subject)).join(' | ');
    if (!lacking) continue;
    if (relation) edits.push({ start: relation.offsets.end, insert: [` | ${lacking}`] });
    // That the author left out something required is for validation to say.
    else if (requiredOfAuthors().relations[node]) continue;
    else if (definition) {
      const comment = modelOf(bundledSchema()).definitions.get(type)?.relations.get(name)?.comment;
      edits.push(declareIn(definition, `relation ${name}: ${lacking}`, comment));
    } else if (!required.has(type)) entry(newTypes, type, () => []).push(`\trelation ${name}: ${lacking}\n`);
  }
  for (const [type, relations] of newTypes)
    edits.push({ start: schema.text.length, insert: [`\n\ndefinition ${type} {\n`, ...relations, '}\n'] });
  return schema.edited(edits);
}

/**
 * Completes a whole schema: it declares the relations that later releases write, and gives the author's own types a
 * tenant and a guard against deactivated users. No permission is added, and none of a bundled type changes its meaning.
 * Throws a SchemaSyntaxError if the text does not parse.
 */
export function composeWhole(text: string, provenance: Provenance = 'file'): Composition {
  const authored = MappedText.authored(text);
  const clashes = clashesIn(authored.model, provenance).map(splitNode);
  const problems = clashes.flatMap(({ type, name }) => {
    const member = memberOf(authored.model.definitions.get(type), name);
    const message = `Hallpass writes a relation ${nodeOf(type, name)}, so yours is called ${renamed(name)} in SpiceDB`;
    return member ? [noteAt(member, message)] : [];
  });
  const freed = clashes.reduce((schema, { type, name }) => rename(schema, type, name), authored);
  const declared = declareTenants(declareLaterRelations(freed));
  const own = [...declared.model.definitions.values()]
    .filter(({ name }) => !policyNeeds().types.has(name))
    .flatMap(({ name: type, permissions }) => [...permissions.keys()].map((name) => nodeOf(type, name)));
  const composed = own.length > 0 ? addGuards(declared, new Set(own), false) : declared;
  return { model: composed.model, problems, locate: composed.locator(text) };
}
