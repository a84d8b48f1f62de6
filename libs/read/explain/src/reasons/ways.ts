import type { Relationship } from '#libs/policy/domain';
import type { Expression } from '#libs/store/schema';
import type { Comments } from '../words/comments.js';
import type { Conditions } from './conditions.js';
import { type Evidence, typeOf } from './evidence.js';
import { allOf, type Gate, keyOf, shutOf } from './gates.js';
import { type Arrow, asksAll, type Binary } from './shape.js';
import { Walk } from './walk.js';

const MAX_WAYS = 5;

/** Relationships that lead from the subject toward an object, and the conditions on them. */
export interface Way {
  readonly steps: readonly Relationship[];
  readonly gates: readonly Gate[];
  /** A near miss: the steps are ones that the subject holds elsewhere, and a gate says what is lacking here. */
  readonly astray?: boolean;
}

const stepsOf = ({ steps }: Way): string => steps.map((it) => `${it.relation}@${it.resource}`).join('\n');

/** `better` needs nothing opened that `worse` does not, and is either the same path or needs less. */
function outdoes(better: Way, worse: Way): boolean {
  if (better.astray && !worse.astray) return false;
  const [few, many] = [shutOf(better.gates).map(keyOf), shutOf(worse.gates).map(keyOf)];
  return few.every((it) => many.includes(it)) && (few.length < many.length || stepsOf(better) === stepsOf(worse));
}

const byNearness = (a: Way, b: Way): number =>
  Number(a.astray ?? false) - Number(b.astray ?? false) ||
  shutOf(a.gates).length - shutOf(b.gates).length ||
  a.steps.length - b.steps.length;

/** Finds the ways from the subject to a permission: the open ones if SpiceDB says it holds, else the shut ones. */
export class Ways {
  constructor(
    private readonly evidence: Evidence,
    private readonly conditions: Conditions,
    private readonly comments: Comments,
  ) {}

  async to(object: string, part: Expression | string, walk = new Walk()): Promise<Way[]> {
    const { evidence } = this;
    const type = typeOf(object);
    const { narrowed, members } = evidence.shape.traits(type, part);
    const held = await evidence.holds(object, part);
    if (!held && !narrowed && !this.comments.wordsAnAbsence(members)) return [];
    const found = await this.search(object, part, held, walk);
    const fitting = found.filter(({ gates }) => (shutOf(gates).length === 0) === held).sort(byNearness);
    const best = fitting.filter((way, index) => !fitting.slice(0, index).some((it) => outdoes(it, way)));
    return evidence.some(best, MAX_WAYS);
  }

  private async search(object: string, part: Expression | string, held: boolean, walk: Walk): Promise<Way[]> {
    if (typeof part === 'string') return this.named(object, part, held, walk);
    if (part.kind === 'nil') return [];
    if (part.kind === 'relationref') return this.to(object, part.relationName, walk);
    if (part.kind !== 'binary') return this.through(object, part, held, walk);
    if (part.operator !== 'union') return this.narrowed(object, part, walk);
    const sides = [part.left, part.right].map(async (side) =>
      held && !(await this.evidence.holds(object, side)) ? [] : this.to(object, side, walk),
    );
    return (await Promise.all(sides)).flat();
  }

  private async named(object: string, name: string, held: boolean, walk: Walk): Promise<Way[]> {
    const { evidence } = this;
    const expression = evidence.shape.expression(typeOf(object), name);
    if (!held) {
      const shut = expression ? await this.to(object, expression, walk) : [];
      const worded = this.comments.of(typeOf(object), name).absence;
      return shut.length === 0 && worded ? this.nearMiss(object, name, expression) : shut;
    }
    if (expression) return this.to(object, expression, walk);
    const [direct, sets] = await Promise.all([evidence.direct(object, name), evidence.holdersOfSubject(object, name)]);
    const indirect = await this.along(sets, walk);
    return direct ? [{ steps: [direct], gates: [] }, ...indirect] : indirect;
  }

  /** "No student shares a tag" is worth saying to someone who tutors elsewhere, but not to everyone who is denied. */
  private async nearMiss(object: string, name: string, expression: Expression | undefined): Promise<Way[]> {
    const { evidence } = this;
    const gates: Gate[] = [{ open: false, kind: 'subject', resource: object, relation: name, needs: [name] }];
    let first = expression;
    while (first?.kind === 'binary') first = first.left;
    if (!first || !('sourceRelation' in first)) {
      const possible = evidence.shape.traits(typeOf(object), name).subjects.has(evidence.subjectType);
      return possible ? [{ steps: [], gates, astray: true }] : [];
    }
    for (const { path } of evidence.shape.allowed(typeOf(object), first.sourceRelation.relationName)) {
      const elsewhere = await evidence.anywhere(path, first.targetRelationOrPermission);
      const [way] = elsewhere ? await this.to(elsewhere, first.targetRelationOrPermission) : [];
      if (way) return [{ steps: way.steps, gates, astray: true }];
    }
    return [];
  }

  private async through(object: string, arrow: Arrow, holds: boolean, walk: Walk): Promise<Way[]> {
    const { held, unheld } = await this.evidence.behind(object, arrow);
    if (!holds && asksAll(arrow)) return [];
    return this.along(holds ? held : unheld, walk, arrow.targetRelationOrPermission);
  }

  private async along(links: readonly Relationship[], from: Walk, target?: string): Promise<Way[]> {
    const branches = from.fork(this.evidence, links, target).map(async ({ link, name, walk }) => {
      const ways = await this.to(link.subject, name, walk);
      return ways.map((way) => (way.astray ? way : { ...way, steps: [...way.steps, link] }));
    });
    return (await Promise.all(branches)).flat();
  }

  /** One side carries the way, and the other is a condition on it. */
  private async narrowed(object: string, { operator, left, right }: Binary, walk: Walk): Promise<Way[]> {
    const swapped = operator === 'intersection' && this.evidence.shape.isState(typeOf(object), left);
    const [carrier, condition] = swapped ? [right, left] : [left, right];
    const ways = await this.to(object, carrier, walk);
    if (ways.length === 0) return [];
    const gates = await (operator === 'exclusion'
      ? this.conditions.forbidden(object, condition)
      : this.required(object, condition, walk));
    return ways.map((way) => ({ ...way, gates: allOf([...way.gates, ...gates]) }));
  }

  /** "The folder is still a draft" says more than "she may not view it", if that is all that is in her way. */
  private async required(object: string, condition: Expression, walk: Walk): Promise<readonly Gate[]> {
    const { evidence } = this;
    const plain = evidence.shape.isState(typeOf(object), condition) || (await evidence.holds(object, condition));
    const [nearest] = plain ? [] : await this.to(object, condition, walk);
    return nearest ? shutOf(nearest.gates) : this.conditions.required(object, condition);
  }
}
