import { policy } from '#libs/policy/bundled';
import { type Node, nodeOf, SchemaGraph } from '../graph.js';
import type { Definition, SchemaModel } from '../model.js';
import { policyNeeds } from '../needs.js';
import { isAlwaysSet, isAsked, openToAnyone, openToDeactivated } from '../safety.js';
import { declareIn } from './declare.js';
import type { Edit, MappedText } from './mapped-text.js';

/** The bundled types without a `tenant`, each with the relation that leads toward one. It is named after its type. */
const TOWARD_TENANT = new Map([
  ['lesson', 'tutorial'],
  ['section', 'lesson'],
  ['module_student', 'module'],
  ['teaching', 'role'],
]);

/** The helpers that hand a tenant's two sets down to those types. */
export const TENANT_HELPERS = { deactivated: 'is_tenant_deactivated', is_active: 'is_tenant_active' } as const;

type TenantSet = keyof typeof TENANT_HELPERS;

/** Writes the expressions that reach an object's tenant, and collects the helpers that they need. */
class TenantPaths {
  readonly helpers = new Map<Node, Edit>();

  constructor(private readonly definitions: ReadonlyMap<string, Definition>) {}

  /** Excluding through a relation that an object lacks would exclude nobody. */
  isCertain(definition: Definition): boolean {
    const step = this.stepFrom(definition);
    return !step || (isAlwaysSet(definition.name, step.relation) && this.isCertain(step.to));
  }

  expression(definition: Definition, set: TenantSet): string {
    if (definition.name === 'tenant') return set;
    const step = this.stepFrom(definition);
    if (!step) return `tenant->${set}`;
    const helper = `permission ${TENANT_HELPERS[set]} = ${this.expression(step.to, set)}`;
    const comment = set === 'deactivated' ? 'deactivated' : 'known to the tenant and not deactivated';
    this.helpers.set(nodeOf(step.to.name, set), declareIn(step.to, helper, comment));
    return `${step.relation}->${TENANT_HELPERS[set]}`;
  }

  private stepFrom({ name, relations }: Definition): { relation: string; to: Definition } | undefined {
    const relation = relations.get(TOWARD_TENANT.get(name) ?? '');
    const to = this.definitions.get(relation?.subjects[0]?.path ?? '');
    return relation && to && { relation: relation.name, to };
  }
}

/**
 * The own relations of enrollments and their like. Such an object has no link to its tenant while it is pending or
 * suspended, so excluding the tenant's deactivated users would exclude nobody then.
 */
function relationsWithoutSureTenant({ definitions }: SchemaModel): Set<Node> {
  const nodes = [...definitions.values()]
    .filter(({ name }) => policy.isPairType(name))
    .flatMap(({ name: type, relations }) => [...relations.keys()].map((name) => nodeOf(type, name)));
  return new Set(nodes.filter((node) => !policyNeeds().written.has(node)));
}

/**
 * Makes the permissions among `candidates` that can be asked for refuse deactivated users and, with `strangers`, all
 * whom the tenant does not know. For everyone else a guard changes nothing.
 *
 * Helpers are never guarded, because one that is used in an exclusion has to keep naming deactivated users. Nor is a
 * permission whose shape shows that it needs no guard, such as `parent->view`. Excluding the deactivated is the
 * cheaper guard, and is enough unless a wildcard can grant.
 */
export function addGuards(schema: MappedText, candidates: ReadonlySet<Node>, strangers: boolean): MappedText {
  const { definitions } = schema.model;
  const graph = SchemaGraph.of(schema.model);
  const permissions = [...definitions.values()].flatMap((definition) =>
    [...definition.permissions.values()]
      .map((permission) => ({ definition, permission, node: nodeOf(definition.name, permission.name) }))
      .filter(({ permission, node }) => candidates.has(node) && isAsked(definition, permission.name)),
  );
  const guarded = new Set(permissions.map(({ node }) => node));
  const anyone = strangers ? openToAnyone(graph, guarded, relationsWithoutSureTenant(schema.model)) : new Set<Node>();
  const deactivated = openToDeactivated(graph, guarded);
  const paths = new TenantPaths(definitions);
  const edits = permissions.flatMap(({ definition, permission, node }): Edit[] => {
    if (!anyone.has(node) && !deactivated.has(node)) return [];
    const [open, close] = permission.expression.kind === 'binary' ? ['(', ')'] : ['', ''];
    const [before, after] =
      anyone.has(node) || !paths.isCertain(definition)
        ? [`${paths.expression(definition, 'is_active')} & ${open}`, close]
        : [open, `${close} - ${paths.expression(definition, 'deactivated')}`];
    return [
      { start: permission.offsets.body, insert: [before] },
      { start: permission.offsets.end, insert: [after] },
    ];
  });
  return schema.edited([...edits, ...paths.helpers.values()]);
}
