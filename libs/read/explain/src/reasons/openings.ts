import type { Relationship } from '#libs/policy/domain';
import type { Expression } from '#libs/store/schema';
import type { Comments } from '../words/comments.js';
import type { Conditions } from './conditions.js';
import { type Evidence, typeOf } from './evidence.js';
import { allOf, anyOf, type Gate, keyOf } from './gates.js';
import { type Arrow, asksAll, type Binary } from './shape.js';
import { Walk } from './walk.js';

/** A role on the whole tenant is the last thing to hand out, however few steps away it is. */
const TENANT_DISTANCE = 100;
const ROLES_SPELLED_OUT = 5;

export interface Role {
  readonly resource: string;
  readonly relation: string;
  readonly distance: number;
}

export interface Opening {
  /** Each would be enough. */
  readonly roles: readonly Role[];
  /** Shut whatever role the subject is given. */
  readonly barriers: readonly Gate[];
}

const NONE: Opening = { roles: [], barriers: [] };

const among = (roles: readonly Role[], role: Role): boolean =>
  roles.some((it) => it.resource === role.resource && it.relation === role.relation);

function either(openings: readonly Opening[]): Opening {
  const all = openings.flatMap(({ roles }) => roles).sort((a, b) => a.distance - b.distance);
  const shared = (gate: Gate): boolean =>
    openings.every(({ barriers }) => barriers.some((it) => keyOf(it) === keyOf(gate)));
  return {
    roles: all.filter((role, index) => !among(all.slice(0, index), role)),
    barriers: anyOf(openings.flatMap(({ barriers }) => barriers).filter(shared), keyOf),
  };
}

/** Finds what would give the subject something that SpiceDB says it does not hold. */
export class Openings {
  constructor(
    private readonly evidence: Evidence,
    private readonly conditions: Conditions,
    private readonly comments: Comments,
  ) {}

  async of(object: string, part: Expression | string, walk = new Walk()): Promise<Opening> {
    const { shape, subjectType } = this.evidence;
    const { subjects } = shape.traits(typeOf(object), part);
    if (subjects.size === 0) return { roles: [], barriers: await this.conditions.required(object, part) };
    if (!subjects.has(subjectType)) return NONE;
    if (typeof part === 'string') return this.named(object, part, walk);
    if (part.kind === 'nil') return NONE;
    if (part.kind === 'relationref') return this.of(object, part.relationName, walk);
    if (part.kind !== 'binary') return this.through(object, part, walk);
    if (part.operator === 'exclusion') return this.unless(object, part, walk);
    if (part.operator === 'intersection') return this.both(object, part, walk);
    return either(await Promise.all([this.of(object, part.left, walk), this.of(object, part.right, walk)]));
  }

  private async named(object: string, name: string, walk: Walk): Promise<Opening> {
    const { shape, subjectType } = this.evidence;
    const type = typeOf(object);
    const own = { roles: [{ resource: object, relation: name, distance: 0 }], barriers: [] };
    const expression = shape.expression(type, name);
    if (expression) {
      const inner = await this.of(object, expression, walk);
      // "A tutor who shares a tag with a student" stands for the tutors of a thousand tags, or of none so far.
      const unwieldy = inner.roles.length === 0 || inner.roles.length > ROLES_SPELLED_OUT;
      return unwieldy && inner.barriers.length === 0 && this.comments.of(type, name).absence ? own : inner;
    }
    const sets = await this.along(await this.evidence.holders(object, name), walk);
    return shape.admits(type, name, subjectType) && !shape.isIdentity(type, name) ? either([own, sets]) : sets;
  }

  private async through(object: string, arrow: Arrow, walk: Walk): Promise<Opening> {
    if (asksAll(arrow)) return NONE;
    return this.along(await this.evidence.links(object, arrow), walk, arrow.targetRelationOrPermission);
  }

  private async along(links: readonly Relationship[], from: Walk, target?: string): Promise<Opening> {
    const branches = from.fork(this.evidence, links, target).map(async ({ link, name, walk }) => {
      const { roles, barriers } = await this.of(link.subject, name, walk);
      const further = link.subject === this.evidence.tenant ? TENANT_DISTANCE : 1;
      return { barriers, roles: roles.map((role) => ({ ...role, distance: role.distance + further })) };
    });
    const opening = either(await Promise.all(branches));
    return branches.length < links.length ? { ...opening, barriers: [] } : opening;
  }

  private async both(object: string, { left, right }: Binary, walk: Walk): Promise<Opening> {
    const lacking = async (side: Expression): Promise<Opening[]> =>
      (await this.evidence.holds(object, side)) ? [] : [await this.of(object, side, walk)];
    const sides = (await Promise.all([lacking(left), lacking(right)])).flat();
    return {
      roles: sides[0]?.roles.filter((role) => sides.every(({ roles }) => among(roles, role))) ?? [],
      barriers: allOf(sides.flatMap(({ barriers }) => barriers)),
    };
  }

  private async unless(object: string, { left, right }: Binary, walk: Walk): Promise<Opening> {
    const { evidence } = this;
    const [held, excluded] = await Promise.all([evidence.holds(object, left), evidence.holds(object, right)]);
    const { roles, barriers } = held ? NONE : await this.of(object, left, walk);
    if (excluded)
      return { roles: [], barriers: allOf([...barriers, ...(await this.conditions.forbidden(object, right))]) };
    if (roles.length === 0 || evidence.shape.isState(typeOf(object), right)) return { roles, barriers };
    // A role that grants the left is of no use if it also brings on the right.
    const excluding = (await this.of(object, right, walk)).roles;
    return { roles: roles.filter((role) => !among(excluding, role)), barriers };
  }
}
