import type { Cursor } from '#libs/store/checkpoints';
import { MAX_UPDATES, type Tuple, type TupleUpdate } from '#libs/infra/spicedb';

/** Two updates of every write move the cursor. */
export const UPDATES_PER_WRITE = MAX_UPDATES - 2;

/** Enough to outweigh the two writes around an import, and few enough for the cursor to keep moving. */
export const UPDATES_PER_IMPORT = 10_000;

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

export interface PlannedImport {
  /** The relationships that SpiceDB should lack at the cursor, and hold at the end. */
  readonly created: Tuple[];
  /** The last word on every other relationship that the events touch. */
  readonly others: TupleUpdate[];
  readonly to: Cursor;
}

/**
 * Plans a bulk import of whole events that come before `readableFrom`, so that nobody reads the state in which it ends
 * or any on the way there. Undefined if one write would do as well.
 */
export function planImport(from: Cursor, steps: readonly Step[], readableFrom: number): PlannedImport | undefined {
  const words = new Map<Tuple, { existed: boolean; present: boolean }>();
  let done = typeof from.state === 'number' ? from.state : 0;
  let to = from;
  for (const { position, batch, endsTenant, updates } of steps) {
    if (position >= readableFrom || endsTenant || words.size >= UPDATES_PER_IMPORT) break;
    for (const { tuple, present } of updates.slice(done))
      words.set(tuple, { existed: words.get(tuple)?.existed ?? !present, present });
    [to, done] = [{ ...from, position, batch, state: 0 }, 0];
  }
  const plan: PlannedImport = { created: [], others: [], to };
  for (const [tuple, { existed, present }] of words) {
    if (present && !existed) plan.created.push(tuple);
    else plan.others.push({ tuple, present });
  }
  return plan.created.length > UPDATES_PER_WRITE ? plan : undefined;
}
