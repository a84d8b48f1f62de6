import fc from 'fast-check';
import { type Plan, plans, type PlanOptions } from '../support/histories.js';

// For a longer search: PROPERTY_SEED=7 PROPERTY_FACTOR=20 npm test
const seed = wholeNumber('PROPERTY_SEED', 0);
const factor = wholeNumber('PROPERTY_FACTOR', 1);

/** A mistyped factor would make no runs at all, and every property would pass. */
function wholeNumber(name: string, least: number): number {
  const value = Number(process.env[name] || 1);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new Error(`${name} must be a whole number, ${least} or more`);
}

export const PATIENCE_MS = 240_000 * factor;

/** Plans of at least half the length, so that every run has a world worth asking about. */
export function longPlans(options: PlanOptions & { length: number }): fc.Arbitrary<Plan> {
  return plans(options).filter((plan) => plan.length >= options.length / 2);
}

/** A run on a server takes seconds, which is too slow to shrink. */
export const onServer = (runs: number) => ({ seed, numRuns: runs * factor, endOnFailure: true });
export const inMemory = (runs: number) => ({ seed, numRuns: runs * factor });

/** One seed for each run, for a test that draws its own samples. */
export const seeds = (runs: number) => Array.from({ length: runs * factor }, (_, run) => seed + run);
