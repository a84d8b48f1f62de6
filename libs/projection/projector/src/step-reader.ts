import type { Cursor } from '#libs/store/checkpoints';
import type { Sql } from '#libs/infra/database';
import { lostEvent, readEvents } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import { type Tuple, updatesOf } from '#libs/infra/spicedb';
import { type Step, UPDATES_PER_WRITE } from './plan.js';

const EVENTS_PER_READ = 1000;
/** Events that change no relationship never fill a write. */
const MOST_STEPS_HELD = 10 * EVENTS_PER_READ;

/** Reads a log ahead of a cursor that only moves forward, far enough to fill a write or an import. */
export class StepReader {
  private steps: Step[] = [];

  constructor(
    private readonly sql: Sql,
    private readonly tenant: string,
    private upTo: number,
    /** A relationship's updates are left out up to and including this position. */
    private readonly lastDeletions?: ReadonlyMap<Tuple, number>,
  ) {}

  async after({ position, state }: Cursor, count = UPDATES_PER_WRITE): Promise<readonly Step[]> {
    const steps = (this.steps = this.steps.filter((step) => step.position > position));
    const wanted = count + (typeof state === 'number' ? state : 0);
    while (steps.length < MOST_STEPS_HELD && steps.reduce((sum, step) => sum + step.updates.length, 0) < wanted) {
      const from = steps.at(-1)?.position ?? position;
      if (from >= this.upTo) break;
      const events = await readEvents(this.sql, this.tenant, from, Math.min(this.upTo, from + EVENTS_PER_READ));
      if (events.length === 0) this.upTo = from;
      for (const [index, event] of events.entries()) {
        // The lost event may have been a revocation.
        if (event.position !== from + index + 1) throw lostEvent(this.tenant, from + index + 1);
        const { batch, endsBatch } = event;
        const updates = updatesOf(policy, this.tenant, event).filter(
          ({ tuple }) => event.position > (this.lastDeletions?.get(tuple) ?? 0),
        );
        steps.push({ position: event.position, batch, endsBatch, endsTenant: policy.endsTenant(event), updates });
      }
    }
    return steps;
  }
}
