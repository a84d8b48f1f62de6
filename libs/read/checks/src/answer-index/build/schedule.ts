import { entry } from '#libs/shared/kernel';
import type { IndexedPermission } from '#libs/store/answer-index';
import type { Task } from './pace.js';

/** A build begins when this many resources have no list yet, and ends when all have one. */
const BUILD_FROM = 250;
/** Every so many steps go to all permissions in turn, however much is to be gained elsewhere. */
const STEPS_PER_ROUND = 15;
/** A permission's first batches say little about its cost, as nothing is shared or cached yet. */
const TRIAL_BATCHES = 8;
/** How much the earlier batches count for, beside the latest. */
const FADE = 0.8;

/** Decides which of one tenant's permissions is worked on next. */
export class Schedule {
  task: Task = 'refresh';
  private unbuilt: ReadonlyMap<number, number> = new Map();
  private readonly spent = new Map<number, { batches: number; entries: number; ms: number }>();
  private steps = 0;
  private lastInTurn = 0;

  /** `unbuilt` has, by permission, how many resources have no list yet. */
  beginStep(unbuilt: ReadonlyMap<number, number>): void {
    const total = [...unbuilt.values()].reduce((sum, count) => sum + count, 0);
    if (total === 0 || total >= BUILD_FROM) this.task = total === 0 ? 'refresh' : 'build';
    this.unbuilt = unbuilt;
    this.steps++;
  }

  noteWork({ id }: IndexedPermission, entries: number, ms: number): void {
    const spent = entry(this.spent, id, () => ({ batches: 0, entries: 0, ms: 0 }));
    spent.batches++;
    spent.entries = spent.entries * FADE + entries;
    spent.ms = spent.ms * FADE + ms;
  }

  /**
   * The unfinished permission that will spare callers the most misses for the time that it still takes. The machine
   * time that this frees is what lets the rest of a build end under load. Undefined if this step is for all in turn.
   */
  mostUseful(
    permissions: readonly IndexedPermission[],
    missesOf: (permission: IndexedPermission) => number,
  ): IndexedPermission | undefined {
    if (this.task !== 'build' || this.steps % STEPS_PER_ROUND === 0) return undefined;
    const gainOf = (permission: IndexedPermission): number => {
      const [misses, left] = [missesOf(permission), this.unbuilt.get(permission.id) ?? 0];
      if (misses === 0 || left === 0) return 0;
      const spent = this.spent.get(permission.id);
      // One that is still on trial counts as nearly done, so that each is tried, the most missed first.
      const msLeft = spent && spent.batches >= TRIAL_BATCHES ? left * (spent.ms / spent.entries) : 1;
      return misses / msLeft;
    };
    return permissions.filter((it) => gainOf(it) > 0).sort((a, b) => gainOf(b) - gainOf(a))[0];
  }

  /** All permissions, from the one after the last that was taken. They must be in the order of their ids. */
  *inTurn(permissions: readonly IndexedPermission[]): Generator<IndexedPermission> {
    const isNext = ({ id }: IndexedPermission): boolean => id > this.lastInTurn;
    for (const permission of [...permissions.filter(isNext), ...permissions.filter((it) => !isNext(it))]) {
      this.lastInTurn = permission.id;
      yield permission;
    }
  }
}
