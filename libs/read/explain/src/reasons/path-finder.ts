import type { Relationship } from '#libs/policy/domain';
import { asksAll, type Expression } from '#libs/store/schema';
import type { DocComments } from '../words/doc-comments.js';
import type { GateFinder } from './gate-finder.js';
import { type Evidence, typeOf } from './evidence.js';
import { allOf, type Gate, keyOf, shutOf } from './gates.js';
import { type Arrow, type Binary, isGuarded } from './schema-shape.js';
import { SearchBranch } from './search-branch.js';

const MAX_PATHS = 5;

/** Relationships that lead from the subject toward an object, and the conditions on them. */
export interface Path {
  readonly steps: readonly Relationship[];
  readonly gates: readonly Gate[];
  /** The steps lead to some other object than the one asked about, and a gate says what is lacking on this one. */
  readonly nearMiss?: boolean;
}

const stepsOf = ({ steps }: Path): string => steps.map((it) => `${it.relation}@${it.resource}`).join('\n');

/** Whether `worse` adds nothing: it has all the shut gates of `better`, and either more of them or the same steps. */
function makesRedundant(better: Path, worse: Path): boolean {
  if (better.nearMiss && !worse.nearMiss) return false;
  const [few, many] = [shutOf(better.gates).map(keyOf), shutOf(worse.gates).map(keyOf)];
  return few.every((it) => many.includes(it)) && (few.length < many.length || stepsOf(better) === stepsOf(worse));
}

const byNearness = (a: Path, b: Path): number =>
  Number(a.nearMiss ?? false) - Number(b.nearMiss ?? false) ||
  shutOf(a.gates).length - shutOf(b.gates).length ||
  a.steps.length - b.steps.length;

/** Finds the paths from the subject to a permission: open ones if SpiceDB says that it holds, else those with a shut gate. */
export class PathFinder {
  constructor(
    private readonly evidence: Evidence,
    private readonly gateFinder: GateFinder,
    private readonly comments: DocComments,
  ) {}

  async to(object: string, part: Expression | string, branch = new SearchBranch()): Promise<Path[]> {
    const { evidence } = this;
    const type = typeOf(object);
    const { narrowed, members } = evidence.shape.traits(type, part);
    const held = await evidence.holds(object, part);
    if (!held && !narrowed && !this.comments.anyHasAbsence(members)) return [];
    const found = await this.search(object, part, held, branch);
    const fitting = found.filter(({ gates }) => (shutOf(gates).length === 0) === held).sort(byNearness);
    const best = fitting.filter((path, index) => !fitting.slice(0, index).some((it) => makesRedundant(it, path)));
    return evidence.some(best, MAX_PATHS);
  }

  private async search(
    object: string,
    part: Expression | string,
    held: boolean,
    branch: SearchBranch,
  ): Promise<Path[]> {
    if (typeof part === 'string') return this.named(object, part, held, branch.entering(object, part));
    if (part.kind === 'nil') return [];
    if (part.kind === 'relationref') return this.to(object, part.relationName, branch);
    if (part.kind !== 'binary') return this.through(object, part, held, branch);
    if (part.operator !== 'union') return this.narrowed(object, part, branch);
    const sides = [part.left, part.right].map(async (side) =>
      held && !(await this.evidence.holds(object, side)) ? [] : this.to(object, side, branch),
    );
    return (await Promise.all(sides)).flat();
  }

  private async named(object: string, name: string, held: boolean, branch: SearchBranch): Promise<Path[]> {
    const { evidence } = this;
    const expression = evidence.shape.expression(typeOf(object), name);
    if (!held) {
      const shut = expression ? await this.to(object, expression, branch) : [];
      const worded = this.comments.of(typeOf(object), name).absence;
      return shut.length === 0 && worded ? this.nearMisses(object, name, expression) : shut;
    }
    if (expression) return this.to(object, expression, branch);
    const [direct, sets] = await Promise.all([evidence.direct(object, name), evidence.holdersOfSubject(object, name)]);
    const indirect = await this.along(sets, branch);
    return direct ? [{ steps: [direct], gates: [] }, ...indirect] : indirect;
  }

  /**
   * Uses the `If not:` text of a doc comment, but only for a subject who comes close. "No student shares a tag" helps
   * someone who is a tutor elsewhere, and would puzzle everyone else.
   */
  private async nearMisses(object: string, name: string, expression: Expression | undefined): Promise<Path[]> {
    const { evidence } = this;
    const gates: Gate[] = [{ open: false, kind: 'subject', resource: object, relation: name, needs: [name] }];
    let first = expression;
    while (first?.kind === 'binary') first = first.left;
    if (!first || !('sourceRelation' in first)) {
      const possible = evidence.shape.traits(typeOf(object), name).subjects.has(evidence.subjectType);
      return possible ? [{ steps: [], gates, nearMiss: true }] : [];
    }
    for (const { path: type } of evidence.shape.allowed(typeOf(object), first.sourceRelation.relationName)) {
      const elsewhere = await evidence.anywhere(type, first.targetRelationOrPermission);
      const [path] = elsewhere ? await this.to(elsewhere, first.targetRelationOrPermission) : [];
      if (path) return [{ steps: path.steps, gates, nearMiss: true }];
    }
    return [];
  }

  private async through(object: string, arrow: Arrow, holds: boolean, branch: SearchBranch): Promise<Path[]> {
    const { held, unheld } = await this.evidence.behind(object, arrow);
    if (!holds && asksAll(arrow) && held.length > 0) {
      // The subject has what it takes on some of the objects, and the gates say what is lacking on another.
      const gates = await this.gateFinder.required(object, arrow);
      const paths = await this.along(held, branch, arrow.targetRelationOrPermission);
      return paths.map((path) => ({ ...path, gates: allOf([...path.gates, ...gates]) }));
    }
    return this.along(holds ? held : unheld, branch, arrow.targetRelationOrPermission);
  }

  private async along(links: readonly Relationship[], from: SearchBranch, target?: string): Promise<Path[]> {
    const branches = from.fork(this.evidence, links, target).map(async ({ link, name, branch }) => {
      const paths = await this.to(link.subject, name, branch);
      return paths.map((path) => (path.nearMiss ? path : { ...path, steps: [...path.steps, link] }));
    });
    return (await Promise.all(branches)).flat();
  }

  /** For `&` and `-`: the paths go through one side, and the other side becomes gates on them. */
  private async narrowed(object: string, part: Binary, branch: SearchBranch): Promise<Path[]> {
    const { operator, left, right } = part;
    const guarded = isGuarded(typeOf(object), part);
    const swapped = guarded || (operator === 'intersection' && this.evidence.shape.isState(typeOf(object), left));
    const [carrier, condition] = swapped ? [right, left] : [left, right];
    const paths = await this.to(object, carrier, branch);
    if (paths.length === 0) return [];
    const gates = await (guarded
      ? this.gateFinder.inactive(object, left)
      : operator === 'exclusion'
        ? this.gateFinder.forbidden(object, condition)
        : this.required(object, condition, branch));
    return paths.map((path) => ({ ...path, gates: allOf([...path.gates, ...gates]) }));
  }

  /** The gates of the other side of `&`. It prefers a deeper cause: "the folder is a draft" says more than "she may not view it". */
  private async required(object: string, condition: Expression, branch: SearchBranch): Promise<readonly Gate[]> {
    const { evidence } = this;
    const plain = evidence.shape.isState(typeOf(object), condition) || (await evidence.holds(object, condition));
    const [nearest] = plain ? [] : await this.to(object, condition, branch);
    return nearest ? shutOf(nearest.gates) : this.gateFinder.required(object, condition);
  }
}
