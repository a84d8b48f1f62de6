import type { Sql } from '#libs/infra/database';
import { encodeRef } from '#libs/infra/spicedb';
import type { DomainEvent } from '#libs/policy/domain';
import type { Question } from '#libs/read/checks';
import { entry, type HallpassError, splitRef } from '#libs/shared/kernel';
import { type Head, tuplesInRanges } from '#libs/store/event-log';
import type { ActorRights } from '../actor-judge.js';
import { type Answer, type AnswerMemory, keyOf } from './answer-memory.js';
import { RelationshipChanges } from './relationship-changes.js';
import { isUnaffected, type StoredLinks } from './unaffected.js';

/** What was asked about a batch's actor before the tenant was locked. */
export interface EarlyAnswers {
  readonly memory: AnswerMemory;
  readonly answers: Map<string, Answer>;
  /** What the batch met with then: a denial, or that SpiceDB could not be reached. */
  readonly failure?: HallpassError;
}

/** A batch cannot be judged on its early answers: one is `outdated`, or was `not asked` for. */
export class UnprovenAnswer extends Error {
  constructor(readonly reason: 'outdated' | 'not asked') {
    super(`an actor's answer was ${reason}`);
  }
}

/** Lets a group's batches use early answers, each only if no event before the batch can have changed it. */
export class AnswerProver {
  /** What the group's earlier batches changed. It is kept apart from the memory, as they may yet be rolled back. */
  private readonly uncommitted: RelationshipChanges;
  private position: number;

  /** `memory` has followed the log up to `head`. */
  constructor(
    private readonly sql: Sql,
    private readonly head: Head,
    private readonly memory: AnswerMemory,
    /** The end of the platform's log, if a system admin is among the actors. */
    private readonly platformHead: number | undefined,
  ) {
    this.uncommitted = new RelationshipChanges(memory.graph, head.tenant, 0);
    this.position = head.position;
  }

  /** Takes note of a batch's events, for the batches after it. */
  add(events: readonly DomainEvent[]): void {
    for (const event of events) this.uncommitted.add(event, ++this.position);
  }

  /** Its `holds` throws an `UnprovenAnswer` where it cannot tell. */
  rightsOf(actor: string, { memory, answers, failure }: EarlyAnswers): ActorRights {
    const proven = new Map<string, Promise<boolean>>();
    const prove = async (question: Question): Promise<boolean> => {
      const answer = answers.get(keyOf(question));
      if (!answer && failure?.code === 'UNAVAILABLE') throw failure;
      if (memory !== this.memory) throw new UnprovenAnswer('outdated');
      if (!answer) throw new UnprovenAnswer('not asked');
      if (!(await this.stillHolds(question, answer))) throw new UnprovenAnswer('outdated');
      return answer.allowed;
    };
    return {
      model: memory.graph.model,
      holds: (permission, resource) => {
        const question = { subject: actor, permission, resource };
        return entry(proven, keyOf(question), () => prove(question));
      },
    };
  }

  private async stillHolds({ subject, permission, resource }: Question, answer: Answer): Promise<boolean> {
    const { sql, head, memory } = this;
    const { tenant } = head;
    if (answer.position > head.position) return false;
    if (splitRef(subject).type === 'system_admin' && this.platformHead !== answer.platformPosition) return false;
    const check = { subject: encodeRef(tenant, subject), permission, resource: encodeRef(tenant, resource) };
    const state: StoredLinks = {
      graph: memory.graph,
      beginningWith: (texts, limit) =>
        tuplesInRanges(
          sql,
          tenant,
          texts.map((first) => ({ first, last: `${first}~` })),
          limit,
        ),
    };
    if (!(await isUnaffected(state, check, answer.position, [memory.changes, this.uncommitted]))) return false;
    answer.position = head.position;
    return true;
  }
}
