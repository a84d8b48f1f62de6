import type { Relationship } from '#libs/policy/domain';
import { asksAll, type Expression } from '#libs/store/schema';
import type { DocComments } from '../words/doc-comments.js';
import type { GateFinder } from './gate-finder.js';
import { type Evidence, typeOf } from './evidence.js';
import { allOf, anyOf, type Gate, keyOf } from './gates.js';
import { type Arrow, type Binary, isGuarded } from './schema-shape.js';
import { SearchBranch } from './search-branch.js';

/** Roles are suggested nearest first. A role on the whole tenant grants the most, so it counts as far away. */
const TENANT_DISTANCE = 100;
const ROLES_SPELLED_OUT = 5;

export interface Role {
  readonly resource: string;
  readonly relation: string;
  readonly distance: number;
}

export interface Suggestions {
  /** Any one of these would grant the permission. */
  readonly roles: readonly Role[];
  /** The gates that stay shut whichever role the subject is given. */
  readonly barriers: readonly Gate[];
}

const NONE: Suggestions = { roles: [], barriers: [] };

const among = (roles: readonly Role[], role: Role): boolean =>
  roles.some((it) => it.resource === role.resource && it.relation === role.relation);

function either(alternatives: readonly Suggestions[]): Suggestions {
  const all = alternatives.flatMap(({ roles }) => roles).sort((a, b) => a.distance - b.distance);
  const shared = (gate: Gate): boolean =>
    alternatives.every(({ barriers }) => barriers.some((it) => keyOf(it) === keyOf(gate)));
  return {
    roles: all.filter((role, index) => !among(all.slice(0, index), role)),
    barriers: anyOf(alternatives.flatMap(({ barriers }) => barriers).filter(shared), keyOf),
  };
}

/** After a denial, finds the roles that would grant the permission to the subject. */
export class RoleFinder {
  constructor(
    private readonly evidence: Evidence,
    private readonly gateFinder: GateFinder,
    private readonly comments: DocComments,
  ) {}

  async of(object: string, part: Expression | string, branch = new SearchBranch()): Promise<Suggestions> {
    const { shape, subjectType } = this.evidence;
    const { subjects } = shape.traits(typeOf(object), part);
    if (subjects.size === 0) return { roles: [], barriers: await this.gateFinder.required(object, part) };
    if (!subjects.has(subjectType)) return NONE;
    if (typeof part === 'string') return this.named(object, part, branch.entering(object, part));
    if (part.kind === 'nil') return NONE;
    if (part.kind === 'relationref') return this.of(object, part.relationName, branch);
    if (part.kind !== 'binary') return this.through(object, part, branch);
    if (part.operator === 'exclusion') return this.unless(object, part, branch);
    if (isGuarded(typeOf(object), part)) {
      const barriers = await this.gateFinder.inactive(object, part.left);
      return barriers.length > 0 ? { roles: [], barriers } : this.of(object, part.right, branch);
    }
    if (part.operator === 'intersection') return this.both(object, part, branch);
    return either(await Promise.all([this.of(object, part.left, branch), this.of(object, part.right, branch)]));
  }

  private async named(object: string, name: string, branch: SearchBranch): Promise<Suggestions> {
    const { shape, subjectType } = this.evidence;
    const type = typeOf(object);
    const own = { roles: [{ resource: object, relation: name, distance: 0 }], barriers: [] };
    const expression = shape.expression(type, name);
    if (expression) {
      const inner = await this.of(object, expression, branch);
      // With many roles below it, or none yet, the permission's own comment says it better than a list would.
      const unwieldy = inner.roles.length === 0 || inner.roles.length > ROLES_SPELLED_OUT;
      return unwieldy && inner.barriers.length === 0 && this.comments.of(type, name).absence ? own : inner;
    }
    const sets = await this.along(await this.evidence.holders(object, name), branch);
    return shape.admits(type, name, subjectType) && !shape.isIdentity(type, name) ? either([own, sets]) : sets;
  }

  private async through(object: string, arrow: Arrow, branch: SearchBranch): Promise<Suggestions> {
    if (asksAll(arrow)) {
      // One role is enough only if the subject lacks the target on just one of the objects.
      const { unheld } = await this.evidence.behind(object, arrow);
      return unheld.length === 1 ? this.along(unheld, branch, arrow.targetRelationOrPermission) : NONE;
    }
    return this.along(await this.evidence.links(object, arrow), branch, arrow.targetRelationOrPermission);
  }

  private async along(links: readonly Relationship[], from: SearchBranch, target?: string): Promise<Suggestions> {
    const branches = from.fork(this.evidence, links, target).map(async ({ link, name, branch }) => {
      const { roles, barriers } = await this.of(link.subject, name, branch);
      const further = link.subject === this.evidence.tenant ? TENANT_DISTANCE : 1;
      return { barriers, roles: roles.map((role) => ({ ...role, distance: role.distance + further })) };
    });
    const suggestions = either(await Promise.all(branches));
    return branches.length < links.length ? { ...suggestions, barriers: [] } : suggestions;
  }

  private async both(object: string, { left, right }: Binary, branch: SearchBranch): Promise<Suggestions> {
    const lacking = async (side: Expression): Promise<Suggestions[]> =>
      (await this.evidence.holds(object, side)) ? [] : [await this.of(object, side, branch)];
    const sides = (await Promise.all([lacking(left), lacking(right)])).flat();
    return {
      roles: sides[0]?.roles.filter((role) => sides.every(({ roles }) => among(roles, role))) ?? [],
      barriers: allOf(sides.flatMap(({ barriers }) => barriers)),
    };
  }

  private async unless(object: string, { left, right }: Binary, branch: SearchBranch): Promise<Suggestions> {
    const { evidence } = this;
    const [held, excluded] = await Promise.all([evidence.holds(object, left), evidence.holds(object, right)]);
    const { roles, barriers } = held ? NONE : await this.of(object, left, branch);
    if (excluded)
      return { roles: [], barriers: allOf([...barriers, ...(await this.gateFinder.forbidden(object, right))]) };
    if (roles.length === 0 || evidence.shape.isState(typeOf(object), right)) return { roles, barriers };
    // A role that grants the left of `-` is of no use if it also puts the subject in the right.
    const excluding = (await this.of(object, right, branch)).roles;
    return { roles: roles.filter((role) => !among(excluding, role)), barriers };
  }
}
