import DataLoader from 'dataloader';
import { entry, type HallpassError } from '#libs/shared/kernel';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';

export type Answer = Verdict | HallpassError;

/** A bulk call is as slow as its slowest check, which is the reason to limit its size. */
const MAX_BULK_SIZE = 100;

const keyOf = ({ subject, permission, resource }: Question): string => `${subject}\t${permission}\t${resource}`;

const loaders = new WeakMap<Snapshot, DataLoader<Question, { answer: Answer }, string>>();

function loaderOf(snapshot: Snapshot): DataLoader<Question, { answer: Answer }, string> {
  const loader: DataLoader<Question, { answer: Answer }, string> = new DataLoader(
    async (questions) => {
      try {
        // Wrapped, because the loader would turn a bare error into a rejection.
        return (await snapshot.decide(questions)).map((answer) => ({ answer }));
      } finally {
        for (const question of questions) loader.clear(question);
      }
    },
    { cacheKeyFn: keyOf, maxBatchSize: MAX_BULK_SIZE, batchScheduleFn: setImmediate },
  );
  return loader;
}

/**
 * Asks SpiceDB in one bulk call with the other checks made in this turn of the event loop. Equal questions that are
 * in flight together are sent once.
 */
export async function askJoined(snapshot: Snapshot, question: Question): Promise<Answer> {
  return (await entry(loaders, snapshot, () => loaderOf(snapshot)).load(question)).answer;
}
