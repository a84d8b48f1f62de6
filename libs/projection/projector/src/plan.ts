import type { Cursor } from '#libs/store/checkpoints';
import { MAX_UPDATES, type TupleUpdate } from '#libs/infra/spicedb';

/** Two updates of every write move the cursor. */
export const UPDATES_PER_WRITE = MAX_UPDATES - 2;

/** One event, reduced to what the projector needs. */
export interface Step {
  readonly position: number;
  readonly batch: string;
  readonly endsBatch: boolean;
  readonly endsTenant: boolean;
  readonly updates: readonly TupleUpdate[];
}

export interface PlannedWrite {
  readonly updates: TupleUpdate[];
  readonly to: Cursor;
}

/**
 * Plans the next write from the steps that follow a cursor. The write stops at the end of a batch if one fits, because
 * only that state may be read. Otherwise it is filled up, and may stop in the middle of an event. Batches that end
 * before `readableFrom` will not be read anyway, so a refill does not stop for them.
 */
export function planWrite(from: Cursor, steps: readonly Step[], readableFrom = 0): PlannedWrite {
  const updates: TupleUpdate[] = [];
  let to = from;
  let settled: { to: Cursor; count: number } | undefined;
  for (const { position, batch, endsBatch, endsTenant, updates: all } of steps) {
    const done = typeof to.state === 'number' ? to.state : 0;
    const room = UPDATES_PER_WRITE - updates.length;
    updates.push(...all.slice(done, done + room));
    if (all.length - done > room) {
      if (room > 0) to = { ...to, state: done + room };
      break;
    }
    to = { ...to, position, batch, state: endsTenant ? 'sweeping' : endsBatch ? 'settled' : 0 };
    if (endsTenant || (endsBatch && position >= readableFrom)) settled = { to, count: updates.length };
  }
  // SpiceDB refuses a write that names a relationship twice, so only the last word on each is kept.
  const last = new Map(updates.slice(0, settled?.count).map((update) => [update.tuple, update]));
  return { updates: [...last.values()], to: settled?.to ?? to };
}
