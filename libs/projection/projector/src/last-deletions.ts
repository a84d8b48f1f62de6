import type { Sql } from '#libs/infra/database';
import { type Tuple, updatesOf } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import { pagesOfEndingEvents } from '#libs/store/event-log';
import { registersPseudonym } from './pseudonym-check.js';

/** Bounds the memory. What is left out is written and deleted again, which is slower but as right. */
const MAX_TUPLES = 100_000;

/**
 * Where in the first part of a log each relationship was last deleted. A refill that starts from nothing, and that nobody
 * reads before `upTo`, can skip all updates of a relationship up to there. SpiceDB deletes far slower than it creates.
 */
export async function findLastDeletions(sql: Sql, tenant: string, upTo: number): Promise<Map<Tuple, number>> {
  const positions = new Map<Tuple, number>();
  for await (const events of pagesOfEndingEvents(sql, policy, tenant, upTo)) {
    for (const event of events)
      for (const { tuple, present } of updatesOf(policy, tenant, event))
        // A projector that takes over the refill looks for these: see PseudonymCheck.
        if (!present && !registersPseudonym(tuple)) positions.set(tuple, event.position);
    if (positions.size >= MAX_TUPLES) break;
  }
  return positions;
}
