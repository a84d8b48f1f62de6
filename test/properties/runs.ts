import fc from 'fast-check';
import { type Plan, plans, type PlanOptions } from '../support/histories.js';

// For a longer search: PROPERTY_SEED=7 PROPERTY_FACTOR=20 npm test -- test/properties
const seed = Number(process.env.PROPERTY_SEED ?? 1);
const factor = Number(process.env.PROPERTY_FACTOR ?? 1);

export const PATIENCE_MS = 240_000 * factor;

/** Plans of at least half the length, so that every run has a world worth asking about. */
export function longPlans(options: PlanOptions & { length: number }): fc.Arbitrary<Plan> {
  return plans(options).filter((plan) => plan.length >= options.length / 2);
}

/** A run on a server takes seconds, which is too slow to shrink. */
export const onServer = (runs: number) => ({ seed, numRuns: runs * factor, endOnFailure: true });
export const inMemory = (runs: number) => ({ seed, numRuns: runs * factor });
