import DataLoader from 'dataloader';
import { entry, type HallpassError } from '#libs/shared/kernel';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';

export type Answer = Verdict | HallpassError;

/** A bulk call is as slow as its slowest check, which is the reason to limit its size. */
const MAX_BULK_SIZE = 100;
/** With this many calls unanswered, the next waits a moment for more checks: each call costs as much as several checks. */
const BUSY = { calls: 4, waitMs: 5 };

type Loader = DataLoader<Question, { answer: Answer }, string>;

const keyOf = ({ subject, permission, resource }: Question): string => `${subject}\t${permission}\t${resource}`;

/** Equal for snapshots that give the same answers. The generation changes with the schema. */
function stateOf(snapshot: Snapshot): string | Snapshot {
  const { tenant, revision, provenance } = snapshot;
  if (!provenance) return snapshot;
  return [tenant, revision, provenance.generation, provenance.cursor, provenance.platformCursor].join('\t');
}

/** Joins the checks of different callers into bulk calls to SpiceDB. */
export class BulkChecks {
  private readonly byState = new Map<string | Snapshot, { loader: Loader; waiting: number }>();
  private unanswered = 0;

  /** Equal questions that are in flight together are sent once. */
  async ask(snapshot: Snapshot, question: Question): Promise<Answer> {
    const state = stateOf(snapshot);
    const joined = entry(this.byState, state, () => ({ loader: this.loaderOf(snapshot), waiting: 0 }));
    joined.waiting++;
    try {
      return (await joined.loader.load(question)).answer;
    } finally {
      if (--joined.waiting === 0) this.byState.delete(state);
    }
  }

  private loaderOf(snapshot: Snapshot): Loader {
    const decide = async (questions: readonly Question[]): Promise<{ answer: Answer }[]> => {
      this.unanswered++;
      try {
        // Wrapped, because the loader would turn a bare error into a rejection.
        return (await snapshot.decide(questions)).map((answer) => ({ answer }));
      } finally {
        this.unanswered--;
        for (const question of questions) loader.clear(question);
      }
    };
    const loader: Loader = new DataLoader(decide, {
      cacheKeyFn: keyOf,
      maxBatchSize: MAX_BULK_SIZE,
      batchScheduleFn: (send) => (this.unanswered < BUSY.calls ? setImmediate(send) : setTimeout(send, BUSY.waitMs)),
    });
    return loader;
  }
}
