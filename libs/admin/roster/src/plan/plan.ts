import { entry } from '#libs/shared/kernel';
import { type Command, commandFor, type Grant } from './grants.js';

/**
 * Everything that takes access away comes before anything that gives it, and a move is a detachment and, later, an
 * attachment. So a run that stops halfway allows only what was allowed before it, or only what will be after it.
 */
const PHASES = [
  'deactivate',
  'revoke',
  'demote',
  'detach',
  'retire',
  'restore',
  'units',
  'classes',
  'users',
  'promote',
  'grant',
  'reactivate',
] as const;

type Phase = (typeof PHASES)[number];

/** Commands that must share a batch, or a grant to give or take. */
type Step = readonly Command[] | Grant;

/** The commands that bring a tenant into line with a roster. */
export class Plan {
  private readonly phases = new Map<Phase, Step[]>();

  add(phase: Exclude<Phase, 'revoke' | 'grant'>, ...together: Command[]): void {
    entry(this.phases, phase, () => []).push(together);
  }

  addGrant(phase: 'revoke' | 'grant', grant: Grant): void {
    entry(this.phases, phase, () => []).push(grant);
  }

  *steps(): Generator<readonly Command[]> {
    for (const phase of PHASES) {
      for (const step of this.phases.get(phase) ?? []) {
        yield typeof step === 'string' ? [commandFor(phase === 'grant' ? 'give' : 'take', step)] : step;
      }
    }
  }

  *batches(size: number): Generator<Command[]> {
    let batch: Command[] = [];
    for (const step of this.steps()) {
      if (batch.length > 0 && batch.length + step.length > size) {
        yield batch;
        batch = [];
      }
      batch.push(...step);
    }
    if (batch.length > 0) yield batch;
  }

  /** How many commands of each type, in the order of their first use. */
  counts(): Record<string, number> {
    const counts: Record<string, number> = {};
    for (const step of this.steps()) for (const { type } of step) counts[type] = (counts[type] ?? 0) + 1;
    return counts;
  }
}
