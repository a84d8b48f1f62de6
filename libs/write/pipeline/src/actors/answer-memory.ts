import DataLoader from 'dataloader';
import type { Sql } from '#libs/infra/database';
import type { Question } from '#libs/read/checks';
import { parseCursor } from '#libs/store/checkpoints';
import { pagesOfEvents } from '#libs/store/event-log';
import { SchemaGraph } from '#libs/store/schema';
import { RelationshipChanges } from './relationship-changes.js';
import type { AnswersAt } from './visible-answers.js';

export interface Answer {
  readonly allowed: boolean;
  /** The last position of the log at which it is known to be true. */
  position: number;
  /** Where the platform's log stood, on which an answer about a system admin depends too. */
  readonly platformPosition: number | undefined;
}

export const keyOf = ({ subject, permission, resource }: Question): string => `${subject}\t${permission}\t${resource}`;

/** What one tenant's actors were found to hold in one generation, and what the log has changed since. */
export class AnswerMemory {
  readonly generation: number;
  readonly graph: SchemaGraph;
  readonly changes: RelationshipChanges;
  /** The last event that `changes` holds, and its batch id, which tells this log from one restored in its place. */
  private last: { position: number; batch: string | undefined };
  private readonly answers = new Map<string, Promise<Answer | undefined>>();
  private readonly loader: DataLoader<Question, Answer | undefined>;

  constructor(
    private readonly tenant: string,
    { model, provenance }: AnswersAt,
    ask: (questions: readonly Question[]) => Promise<AnswersAt | undefined>,
    /** Whether an answer is kept for later batches. */
    private readonly keeps: boolean,
  ) {
    this.generation = provenance.generation;
    this.graph = SchemaGraph.of(model);
    this.changes = new RelationshipChanges(this.graph, tenant, provenance.position);
    this.last = { position: provenance.position, batch: parseCursor(provenance.cursor ?? '')?.batch };
    const load = async (questions: readonly Question[]): Promise<(Answer | undefined)[]> => {
      const found = await ask(questions);
      const platformPosition = found && parseCursor(found.provenance.platformCursor)?.position;
      return questions.map((_, index) => {
        const allowed = found?.answers[index];
        if (allowed === undefined || found?.provenance.generation !== this.generation) return undefined;
        return { allowed, position: found.provenance.position, platformPosition };
      });
    };
    this.loader = new DataLoader(load, { cache: false, batchScheduleFn: setImmediate });
  }

  get position(): number {
    return this.last.position;
  }

  get answerCount(): number {
    return this.answers.size;
  }

  get size(): number {
    return this.answers.size + this.changes.size;
  }

  /** The remembered answer, however old, or else a new one. Undefined if none can be had. */
  async answer(question: Question, afresh: boolean): Promise<Answer | undefined> {
    const key = keyOf(question);
    const remembered = this.answers.get(key);
    const known = remembered && (await remembered);
    if (known && !afresh) return known;
    const underWay = this.answers.get(key);
    if (underWay && underWay !== remembered) return underWay;
    const asked = this.loader.load(question);
    this.answers.set(key, asked);
    let answer: Answer | undefined;
    try {
      return (answer = await asked);
    } finally {
      if (!answer || !this.keeps) this.answers.delete(key);
    }
  }

  /** Reads the log up to its locked head. False if it is not the log that was read before. */
  async follow(sql: Sql, head: number): Promise<boolean> {
    const from = this.last;
    let expected = from.position;
    for await (const events of pagesOfEvents(sql, this.tenant, from.position - 1, head)) {
      for (const event of events) {
        const { position, batch } = event;
        if (position !== expected++ || (position === from.position && batch !== from.batch)) return false;
        if (position === from.position) continue;
        this.changes.add(event, position);
        this.last = { position, batch };
      }
    }
    return expected > from.position && this.last.position === head;
  }
}
