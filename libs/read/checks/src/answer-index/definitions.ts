import { hash } from 'node:crypto';
import { MAPPING_VERSION } from '#libs/policy/bundled';
import { entry } from '#libs/shared/kernel';
import type { PermissionName } from '#libs/store/answer-index';
import {
  type Node,
  nodeOf,
  SchemaGraph,
  type SchemaModel,
  spellExpression,
  spellSubject,
  splitNode,
  type Warning,
} from '#libs/store/schema';
import { SchemaDependencies } from '../cache/schema-dependencies.js';

/** What one schema says of a permission, as far as the index needs to know. */
export interface PermissionDefinition {
  /** Every relation and permission that its answers and their warnings depend on. */
  readonly reads: ReadonlySet<Node>;
  /** A hash of those. Under two schemas that give the same one, the same events give the same answers. */
  readonly fingerprint: string;
  readonly warnings: readonly Warning[];
  /** One list of holders can answer for all users. */
  readonly listable: boolean;
  /** The types that any of those relations admits. */
  readonly admits: ReadonlySet<string>;
}

const FINGERPRINT_LENGTH = 24;

const known = new WeakMap<SchemaModel, Map<Node, PermissionDefinition | null>>();

function define(model: SchemaModel, { type, permission }: PermissionName): PermissionDefinition | undefined {
  const definition = model.definitions.get(type);
  if (!definition?.permissions.has(permission) || type === 'platform') return undefined;
  const warnings = definition.api.get(permission) ?? [];
  const asked = [permission, ...warnings.map((it) => it.permission)].map((name) => nodeOf(type, name));
  const reads = SchemaGraph.of(model).below(asked);
  const admits = new Set<string>();
  const lines = [...reads].sort().map((node) => {
    const { type: owner, name } = splitNode(node);
    const expression = model.definitions.get(owner)?.permissions.get(name)?.expression;
    if (expression) return `${node} = ${spellExpression(expression)}`;
    const subjects = model.definitions.get(owner)?.relations.get(name)?.subjects ?? [];
    for (const { path } of subjects) admits.add(path);
    return `${node}: ${subjects.map(spellSubject).join(' | ')}`;
  });
  const fingerprint = hash('sha256', [MAPPING_VERSION, ...asked, ...lines].join('\n')).slice(0, FINGERPRINT_LENGTH);
  const listable = SchemaDependencies.of(model).canListHolders(type, permission);
  return { reads, fingerprint, warnings, listable, admits };
}

/** Undefined if the schema has no such permission, or the index is not for it. */
export function definitionOf(model: SchemaModel, name: PermissionName): PermissionDefinition | undefined {
  const definitions = entry(known, model, () => new Map());
  return entry(definitions, nodeOf(name.type, name.permission), () => define(model, name) ?? null) ?? undefined;
}
