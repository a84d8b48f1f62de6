import { readFileSync } from 'node:fs';
import { cursorCheck } from '#libs/store/checkpoints';
import type { Relationship } from '#libs/policy/domain';
import { entry, packageFile, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Node, nodeOf, splitNode } from './graph.js';
import type { SchemaModel } from './model.js';
import type { Position } from './position.js';
import { spellSubject } from './spell.js';

/** The relations that this release's events write, and the permissions that its commands ask for. */
export interface Needs {
  /** The relations that are written: for each subject type, as a schema spells it, the event that writes it. */
  readonly written: ReadonlyMap<Node, ReadonlyMap<string, string>>;
  /** The permissions that commands ask of their actors, each with one such command. */
  readonly asked: ReadonlyMap<Node, string>;
  /** The types that this release knows. Any other is an author's own. */
  readonly types: ReadonlySet<string>;
}

/** Something that a schema must have and lacks. */
export interface MissingDeclaration {
  /** Undefined if its whole definition is missing. */
  readonly position?: Position;
  readonly message: string;
}

const PROJECTOR = 'the projector';

/** The types whose relationships only Hallpass itself writes, or that no tenant owns. */
export const CLOSED_TYPES: ReadonlySet<string> = new Set([
  'platform',
  'guest',
  'system_admin',
  'log_position',
  'projection',
]);

function findNeeds(): Needs {
  const written = new Map<Node, Map<string, string>>();
  const write = ({ resource, relation, subject, subjectRelation, wildcard }: Relationship, writer: string): void => {
    const spelt = wildcard ? subject : splitRef(subject).type + (subjectRelation ? `#${subjectRelation}` : '');
    const subjects = entry(written, nodeOf(splitRef(resource).type, relation), () => new Map());
    entry(subjects, spelt, () => writer);
  };
  for (const fact of policy.facts.values()) {
    for (const relationship of fact.samples().flatMap((data) => fact.spec.relationships(data, 'sample')))
      write(relationship, fact.spec.events.began);
  }
  const cursor = cursorCheck('sample', 'sample');
  write({ ...cursor, relation: cursor.permission }, PROJECTOR);
  const asked = [...policy.commands.values()].flatMap(({ name, by }) =>
    by.needs.map(({ type, permission }) => [nodeOf(type, permission), name] as const),
  );
  const types = new Set([...CLOSED_TYPES, 'user', ...[...written.keys()].map((node) => splitNode(node).type)]);
  return { written, asked: new Map(asked.reverse()), types };
}

let needs: Needs | undefined;

export const policyNeeds = (): Needs => (needs ??= findNeeds());

interface RequiredNames {
  /** The subjects of each, as a schema spells them. */
  readonly relations: Readonly<Record<Node, string | undefined>>;
  readonly permissions: readonly Node[];
}

let required: RequiredNames | undefined;

/**
 * What a whole schema has to declare itself: all that release 1.0.0 wrote and asked. The list never grows, so that a
 * schema that was once valid stays so. Relations of later releases are declared for it, and nobody holds their permissions.
 */
export const requiredOfAuthors = (): RequiredNames =>
  (required ??= JSON.parse(readFileSync(packageFile('spicedb', 'required.json'), 'utf8')) as RequiredNames);

const wayOut = (writer: string, what: string): string =>
  writer === PROJECTOR
    ? `without it no event can be applied, so put ${what} back`
    : `its data would be stranded, so keep ${what} and take it out of the permissions instead`;

/** What events write and commands ask, and a schema does not declare. */
export function missingDeclarations({ definitions }: SchemaModel): MissingDeclaration[] {
  const { written, asked } = policyNeeds();
  const lacks: MissingDeclaration[] = [];
  const missing = new Map<string, string>();
  for (const [node, subjects] of written) {
    const { type, name } = splitNode(node);
    const [first = ''] = subjects.values();
    const definition = definitions.get(type);
    const relation = definition?.relations.get(name);
    if (!definition) {
      entry(
        missing,
        type,
        () => `there is no definition ${type}, which ${first} writes to; ${wayOut(first, 'the definition')}`,
      );
    } else if (!relation) {
      const message = `${type} has no relation ${name}, which ${first} writes; ${wayOut(first, 'the relation')}`;
      lacks.push({ position: definition.permissions.get(name) ?? definition, message });
    }
    const allowed = relation?.subjects.map(spellSubject);
    for (const [subject, writer] of subjects) {
      if (!allowed || allowed.includes(subject)) continue;
      const message = `${node} does not allow ${subject}, which ${writer} writes; the data would be stranded, so add it`;
      lacks.push({ position: relation, message });
    }
  }
  for (const [node, command] of asked) {
    const { type, name } = splitNode(node);
    const definition = definitions.get(type);
    if (definition?.permissions.has(name) || missing.has(type)) continue;
    if (!requiredOfAuthors().permissions.includes(node)) continue;
    const message = `${type} has no permission ${name}, which ${command} asks of its actor; to let nobody, make it nil`;
    lacks.push({ position: definition, message });
  }
  return [...[...missing.values()].map((message) => ({ message })), ...lacks];
}
