import type { Relationship } from '#libs/policy/domain';
import type { Expression } from '#libs/store/schema';
import type { DocComments } from '../words/doc-comments.js';
import { type Evidence, typeOf } from './evidence.js';
import { anyOf, type Gate } from './gates.js';
import { isGuarded } from './schema-shape.js';

/**
 * Explains a condition: the part of a permission after `&` or `-`. Its result is a list of gates, such as "the course
 * is published", each either open or shut for the subject.
 */
export class GateFinder {
  constructor(
    private readonly evidence: Evidence,
    private readonly comments: DocComments,
  ) {}

  /** The gates of a part that must hold for the permission to be granted. */
  async required(object: string, part: Expression | string): Promise<Gate[]> {
    return (await this.evidence.holds(object, part)) ? this.present(object, part, true) : this.absent(object, part, []);
  }

  /** The gates of an excluded part. There are none if it does not hold: "she is not deactivated" is not worth saying. */
  async forbidden(object: string, part: Expression): Promise<Gate[]> {
    return (await this.evidence.holds(object, part)) ? this.present(object, part, false) : [];
  }

  /** The gates of the guard `tenant->is_active`. There are none for an active subject. */
  async inactive(object: string, guard: Expression): Promise<Gate[]> {
    const { evidence } = this;
    if (await evidence.holds(object, guard)) return [];
    const deactivated = await evidence.holds(evidence.tenant, 'deactivated');
    return deactivated ? this.present(evidence.tenant, 'deactivated', false) : this.absent(object, guard, []);
  }

  /**
   * Why a part holds. One reason is enough if it is required (`open`). If it is excluded, every reason is an obstacle.
   * `trail` lists what has been entered, so that data which loops is not followed round.
   */
  private async present(
    object: string,
    part: Expression | string,
    open: boolean,
    trail: readonly string[] = [],
  ): Promise<Gate[]> {
    const { evidence } = this;
    if (typeof part === 'string') {
      const expression = evidence.shape.expression(typeOf(object), part);
      if (expression) return this.present(object, expression, open, [...trail, `${part}@${object}`]);
      const cause = (await evidence.direct(object, part)) ?? (await evidence.holdersOfSubject(object, part))[0];
      return [{ open, kind: this.kindOf(object, part), resource: object, relation: part, needs: [], cause }];
    }
    if (part.kind === 'nil') return [];
    if (part.kind === 'relationref') return this.present(object, part.relationName, open, trail);
    if (part.kind !== 'binary') {
      const target = part.targetRelationOrPermission;
      const link = (await evidence.behind(object, part)).held.find((it) => !trail.includes(`${target}@${it.subject}`));
      return link ? this.present(link.subject, target, open, trail) : [];
    }
    if (isGuarded(typeOf(object), part)) return this.present(object, part.right, open, trail);
    const gates: Gate[] = [];
    for (const side of part.operator === 'exclusion' ? [part.left] : [part.left, part.right]) {
      if (await evidence.holds(object, side)) gates.push(...(await this.present(object, side, open, trail)));
      if (open && part.operator === 'union' && gates.length > 0) break;
    }
    return gates;
  }

  /** Why a part does not hold. `trail` lists the permissions already entered, so that a recursive one is explained once. */
  private async absent(object: string, part: Expression | string, trail: readonly string[]): Promise<Gate[]> {
    const { evidence } = this;
    if (typeof part === 'string') {
      const kind = this.kindOf(object, part);
      const expression = evidence.shape.expression(typeOf(object), part);
      const member = `${typeOf(object)}#${part}`;
      if (trail.includes(member)) return [];
      // A permission that describes people is named as it is, unless it has no comment and merely points to another.
      const renames = expression?.kind !== 'binary' && !this.comments.of(typeOf(object), part).written;
      if (expression && (kind === 'state' || renames)) return this.absent(object, expression, [...trail, member]);
      const cause = await this.statusInPlaceOf(object, part);
      return [{ open: false, kind, resource: object, relation: cause?.relation ?? part, needs: [part], cause }];
    }
    if (part.kind === 'nil') return [];
    if (part.kind === 'relationref') return this.absent(object, part.relationName, trail);
    if (part.kind !== 'binary') {
      const [link] = (await evidence.behind(object, part)).unheld;
      if (link) return this.absent(link.subject, part.targetRelationOrPermission, trail);
      const relation = part.sourceRelation.relationName;
      return [{ open: false, kind: 'state', resource: object, relation, needs: [relation] }];
    }
    const why = async (side: Expression): Promise<Gate[]> =>
      (await evidence.holds(object, side)) ? [] : this.absent(object, side, trail);
    const [left, right] = await Promise.all([
      isGuarded(typeOf(object), part) ? this.inactive(object, part.left) : why(part.left),
      part.operator === 'exclusion' ? this.forbidden(object, part.right) : why(part.right),
    ]);
    return part.operator === 'union' ? anyOf([...left, ...right]) : [...left, ...right];
  }

  /** The status that the object has instead of the one that is needed. */
  private async statusInPlaceOf(object: string, relation: string): Promise<Relationship | undefined> {
    const alternatives = this.comments.alternatives(typeOf(object), relation);
    return (await Promise.all(alternatives.map((it) => this.evidence.direct(object, it)))).find(Boolean);
  }

  private kindOf(object: string, name: string): 'state' | 'subject' {
    return this.evidence.shape.isState(typeOf(object), name) ? 'state' : 'subject';
  }
}
