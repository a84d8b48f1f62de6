import { type SpiceDb, splitTuple, type Tuple } from '#libs/infra/spicedb';
import { holdsPseudonym } from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';
import type { Cursor } from '#libs/store/checkpoints';
import type { Step } from './plan.js';

export const registersPseudonym = (tuple: Tuple): boolean =>
  tuple.includes('#registered@user:') && holdsPseudonym(tuple);

/**
 * An erasure rewrites a user's events under a pseudonym. A SpiceDB that got the first of them before that, as one
 * restored from a snapshot has, holds grants under the real id, which the rest of the log no longer ends. It shows when
 * the log ends a pseudonym that SpiceDB never saw registered.
 */
export class PseudonymCheck {
  private readonly registered = new Set<Tuple>();
  private checkedTo = 0;

  constructor(private readonly spicedb: SpiceDb) {}

  /** Whether the steps that follow a cursor fit what SpiceDB holds. Ask before any of them is written. */
  async passes({ position: applied, state }: Cursor, steps: readonly Step[]): Promise<boolean> {
    for (const { position, updates } of steps) {
      if (position <= this.checkedTo) continue;
      const done = position === applied + 1 && typeof state === 'number' ? state : 0;
      for (const [index, { tuple, present }] of updates.entries()) {
        if (index < done || !registersPseudonym(tuple)) continue;
        if (present) this.registered.add(tuple);
        else if (!this.registered.delete(tuple) && !(await this.holds(tuple))) return false;
      }
      this.checkedTo = position;
    }
    return true;
  }

  private async holds(tuple: Tuple): Promise<boolean> {
    const { resource, relation, subject } = splitTuple(tuple);
    for await (const { tuples } of this.spicedb.read({ ...splitRef(resource), relation, subject: splitRef(subject) }))
      if (tuples.length > 0) return true;
    return false;
  }
}
