import { setImmediate as nextTurn } from 'node:timers/promises';
import { MAX_BATCH } from '#libs/infra/contract';
import { entry, exhausted, hasCode, KeyedQueue } from '#libs/shared/kernel';
import { needsOwnTransaction, type Outcome, type Submission } from './submission.js';

const WAITING_PER_TENANT = 500;
const WHAT = 'batches for this tenant';

interface Waiting {
  readonly submission: Submission;
  alone: boolean;
  outcome?: Outcome;
}

/**
 * Records a tenant's batches in one transaction. It may take only the first few, or none if it made other progress. If
 * it throws anything but UNAVAILABLE, nothing was stored.
 */
export type Commit = (tenant: string, group: readonly Submission[]) => Promise<Outcome[]>;

/** The first in line and those that can join it. A group is no more work than one full batch. */
function nextGroup(line: readonly Waiting[]): Waiting[] {
  let commands = 0;
  const end = line.findIndex(({ submission, alone }, index) => {
    commands += submission.batch.commands.length;
    return index > 0 && (alone || line[0]?.alone || commands > MAX_BATCH);
  });
  return line.slice(0, end < 0 ? undefined : end);
}

/**
 * Group commit: the batches that have come to wait for a tenant share its next transaction. They wait here because in
 * Postgres each would hold a connection.
 */
export class GroupQueue {
  private readonly turns = new KeyedQueue(Infinity, WHAT);
  private readonly lines = new Map<string, Waiting[]>();

  constructor(private readonly commit: Commit) {}

  async submit(submission: Submission): Promise<Outcome> {
    const { tenant } = submission.batch;
    const line = entry(this.lines, tenant, () => []);
    if (line.length >= WAITING_PER_TENANT)
      throw exhausted(`${WAITING_PER_TENANT} ${WHAT} are already waiting; try again shortly`);
    const waiting: Waiting = { submission, alone: needsOwnTransaction(submission) };
    line.push(waiting);
    return this.turns.run(tenant, async () => {
      while (!waiting.outcome) await this.commitNext(tenant, line);
      return waiting.outcome;
    });
  }

  /** Runs a task between two groups. */
  inTurn<T>(tenant: string, task: () => Promise<T>): Promise<T> {
    return this.turns.run(tenant, task);
  }

  private async commitNext(tenant: string, line: Waiting[]): Promise<void> {
    // Requests that have already arrived get to join this group.
    await nextTurn();
    const group = nextGroup(line);
    const submissions = group.map(({ submission }) => submission);
    const outcomes = await this.commit(tenant, submissions).catch((error: unknown): Outcome[] => {
      if (group.length === 1 || hasCode(error, 'UNAVAILABLE')) return group.map(() => ({ error }));
      // One of them has met a fault, which must not become the others'.
      for (const waiting of group) waiting.alone = true;
      return [];
    });
    for (const [index, waiting] of line.splice(0, outcomes.length).entries()) waiting.outcome = outcomes[index];
    if (line.length === 0) this.lines.delete(tenant);
  }
}
