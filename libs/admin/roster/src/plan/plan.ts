import { createHash } from 'node:crypto';
import { entry } from '#libs/shared/kernel';
import type { Claim } from './claims.js';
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
  // Drops unnamed claims from grants that a named claim now holds, which changes nobody's access.
  'migrate',
] as const;

type Phase = (typeof PHASES)[number];

/**
 * An inverse command without `claim` would end everyone's claims on the grant. So the source's unnamed claim is
 * withdrawn alone by sending it again with an end in the past.
 */
const LONG_AGO = '1970-01-01T00:00:00.000Z';

/** `end` takes the whole grant, and the others make or withdraw one claim. */
interface ClaimChange {
  readonly action: 'make' | 'withdraw' | 'end';
  readonly grant: Grant;
  readonly claim: Claim;
}

function commandOf({ action, grant, claim: { name, period } }: ClaimChange): Command {
  if (action === 'end') return commandFor('take', grant);
  if (action === 'make') {
    return commandFor('give', grant, { claim: name || undefined, startsAt: period.startsAt, endsAt: period.endsAt });
  }
  return name === '' ? commandFor('give', grant, { endsAt: LONG_AGO }) : commandFor('take', grant, { claim: name });
}

/** The commands that bring a tenant into line with a roster. */
export class Plan {
  /** A step is a change to a claim, or commands that must share a batch. */
  private readonly phases = new Map<Phase, (readonly Command[] | ClaimChange)[]>();

  add(phase: Phase, ...together: Command[]): void {
    entry(this.phases, phase, () => []).push(together);
  }

  addClaimChange(phase: 'revoke' | 'grant' | 'migrate', change: ClaimChange): void {
    entry(this.phases, phase, () => []).push(change);
  }

  *steps(phases: readonly Phase[] = PHASES): Generator<readonly Command[]> {
    for (const phase of phases) {
      for (const step of this.phases.get(phase) ?? []) yield 'action' in step ? [commandOf(step)] : step;
    }
  }

  /** The same for two plans that change access in the same way. */
  digest(): string {
    const digest = createHash('sha256');
    for (const step of this.steps(PHASES.filter((phase) => phase !== 'migrate'))) digest.update(JSON.stringify(step));
    return digest.digest('hex');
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
