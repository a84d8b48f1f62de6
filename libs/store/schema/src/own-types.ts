import { policy } from '#libs/policy/bundled';
import type { AnyFact, CommandType, SchemaRelation, SchemaType, SchemaTypes } from '#libs/policy/domain';
import { entry, splitRef } from '#libs/shared/kernel';
import { nodeOf } from './graph.js';
import { type Definition, kindOfRelation, type Relation, type SchemaModel } from './model.js';
import { policyNeeds } from './needs.js';

function commandsOn(fact: AnyFact | undefined): CommandType[] {
  return [...policy.commands.values()].filter(({ event }) => policy.events.get(event) === fact);
}

/** The commands that fill a bundled relation. Of several, those with a field or a choice of its name. */
function commandsFilling(type: string, relation: string): string[] | undefined {
  const writers = policyNeeds().written.get(nodeOf(type, relation));
  if (!writers) return undefined;
  const all = [...new Set(writers.values())].flatMap((event) => commandsOn(policy.events.get(event)));
  const naming = all.filter(({ fields }) =>
    Object.entries(fields).some(([name, { choices }]) => name === relation || choices?.includes(relation)),
  );
  return (naming.length > 0 ? naming : all).map(({ name }) => name);
}

/** The types that this release fills, each with the commands on its things. */
function findBundledTypes(): Map<string, string[]> {
  const types = new Map([...policyNeeds().types].map((type): [string, string[]] => [type, []]));
  for (const fact of policy.facts.values()) {
    const things = fact.samples().flatMap((data) => fact.spec.is?.(data) ?? []);
    const commands = commandsOn(fact).map(({ name }) => name);
    for (const thing of things) types.set(splitRef(thing).type, commands);
  }
  return types;
}

let bundledTypes: Map<string, string[]> | undefined;

function toRelation(type: string, relation: Relation): SchemaRelation {
  return {
    name: relation.name,
    subjects: relation.subjects.map(({ path, relationName, wildcard }) => ({
      type: path,
      relation: relationName,
      wildcard,
    })),
    isStatus: kindOfRelation(relation) === 'status',
    bundledCommands: commandsFilling(type, relation.name),
  };
}

function toType({ name, relations, permissions }: Definition): SchemaType {
  return {
    name,
    relations: new Map([...relations.values()].map((relation) => [relation.name, toRelation(name, relation)])),
    permissions: new Set(permissions.keys()),
    bundledCommands: (bundledTypes ??= findBundledTypes()).get(name),
  };
}

const described = new WeakMap<SchemaModel, SchemaTypes>();

/** A schema as commands see it. Whatever no bundled fact writes is the author's own. */
export function typesOf(model: SchemaModel): SchemaTypes {
  return entry(described, model, () => new Map([...model.definitions.values()].map((it) => [it.name, toType(it)])));
}
