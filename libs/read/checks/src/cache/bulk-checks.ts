import DataLoader from 'dataloader';
import { entry, type HallpassError } from '#libs/shared/kernel';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';

export type Answer = Verdict | HallpassError;

/** A joined call is as slow as its slowest check, so only so many share one. */
const MOST_JOINED = 100;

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
    { cacheKeyFn: keyOf, maxBatchSize: MOST_JOINED, batchScheduleFn: setImmediate },
  );
  return loader;
}

/** Asks SpiceDB, in one call with the other checks of this turn. A question already on its way is asked once. */
export async function askJoined(snapshot: Snapshot, question: Question): Promise<Answer> {
  return (await entry(loaders, snapshot, () => loaderOf(snapshot)).load(question)).answer;
}
