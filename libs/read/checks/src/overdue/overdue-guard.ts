import type { Sql } from '#libs/infra/database';
import { ClaimFact, GrantKind, indexOfGrant, UNKNOWN_ID } from '#libs/policy/domain';
import { entry, HallpassError, ref, splitRef } from '#libs/shared/kernel';
import { factsWrittenBy } from '#libs/store/event-log';
import type { Snapshot } from '../snapshot.js';
import { type Due, type DueIndex, nodesWith } from './due-index.js';
import { type Overdue, OverdueSearch } from './overdue-search.js';

/** The answer may differ once a start, an end or a scheduled change that is overdue has taken effect. */
export class OverdueError extends HallpassError {
  constructor() {
    super('UNAVAILABLE', 'a start, an end or a scheduled change that bears on this is overdue; try again');
  }
}

/** A check, or a lookup: that of subjects leaves the subject out, and that of resources gives a type. */
export type GuardedQuestion = { readonly subject?: string; readonly permission: string } & (
  { readonly resource: string } | { readonly type: string }
);

/** Tells which answers of a snapshot are in doubt, because it lacks changes whose time has come. */
export class OverdueGuard {
  private readonly overdue: Overdue;

  /** `position` is the snapshot's place in the log. `now` must be no earlier than the start of the read. */
  constructor(
    private readonly sql: Sql,
    snapshot: Snapshot,
    index: DueIndex,
    private readonly position: number,
    private readonly now: string,
  ) {
    const isOverdue = ({ dueAt, clearedAt = Infinity }: Due): boolean => dueAt <= now && clearedAt > position;
    const covered = new Map<Due, Promise<boolean>>();
    this.overdue = {
      snapshot,
      index,
      isOverdue,
      isCovered: (due) => entry(covered, due, () => this.isCovered(due)),
      sharedNodes: nodesWith(index.shared, isOverdue),
      asked: new Map(),
    };
  }

  /** For each question, whether its answer or its warnings are in doubt. */
  async doubts(questions: readonly GuardedQuestion[]): Promise<boolean[]> {
    const { snapshot, asked } = this.overdue;
    const search = (question: GuardedQuestion): Promise<boolean> => {
      const { subject, permission } = question;
      const object = 'type' in question ? ref(question.type, UNKNOWN_ID) : question.resource;
      const warnings = snapshot.model.definitions.get(splitRef(object).type)?.api.get(permission) ?? [];
      const permissions = [permission, ...warnings.map((it) => it.permission)];
      return new OverdueSearch(this.overdue, subject).reachesChange(object, permissions);
    };
    try {
      return await Promise.all(questions.map(search));
    } finally {
      if (asked.size > 0) await snapshot.confirm(false);
    }
  }

  async assertCertain(...questions: GuardedQuestion[]): Promise<void> {
    if ((await this.doubts(questions)).includes(true)) throw new OverdueError();
  }

  private async isCovered({ fact: { name, data } }: Due): Promise<boolean> {
    if (name !== ClaimFact.name) return false;
    const kind = GrantKind.named(String(data.kind));
    const index = indexOfGrant(kind.fact.keyOf(data));
    const claims = await factsWrittenBy(this.sql, this.overdue.snapshot.tenant, index, name, this.position);
    return claims.some(
      (other) =>
        !other.pending &&
        (other.endsAt === undefined || String(other.endsAt) > this.now) &&
        kind.identityOf(other) === kind.identityOf(data),
    );
  }
}
