import type { LogPosition } from '#libs/store/event-log';
import type { EarlyAnswers, UnprovenAnswer } from '../actors/answer-prover.js';
import type { Batch } from '../batch.js';

/** A batch on its way into the log. */
export interface Submission {
  readonly batch: Batch;
  /** Without these, its actor is judged under the lock. */
  readonly early?: EarlyAnswers;
}

export interface Recorded extends LogPosition {
  readonly events: number;
}

/** What became of one batch of a group. It stands only once the group's transaction has ended. */
export type Outcome =
  | { readonly recorded: Recorded }
  | { readonly error: unknown }
  /** It has to be sent again, with answers that are true at `position`. */
  | { readonly unproven: UnprovenAnswer['reason']; readonly position: number };

/** SpiceDB knows only what is committed, so a batch for which it is asked under the lock can follow no other. */
export const needsOwnTransaction = ({ batch, early }: Submission): boolean =>
  batch.origin.actor !== undefined && !early;
