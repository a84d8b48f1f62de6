import { CommandType, type DomainCommand, type Draft, GrantKind } from '#libs/policy/domain';
import { HallpassError, hasCode } from '#libs/shared/kernel';
import type { Precedence } from './precedence.js';

/** Why a letter stays. */
export interface Obstacle {
  readonly outcome: 'failed' | 'held';
  readonly code: string;
  readonly reason: string;
}

export interface Candidate extends Precedence {
  readonly id: number;
  /** Unset for a letter that cannot be read, which starts with an obstacle. */
  readonly command?: DomainCommand;
  readonly source?: string;
  obstacle?: Obstacle;
}

export const failed = ({ code, message }: HallpassError): Obstacle => ({ outcome: 'failed', code, reason: message });

export const held = (reason: string): Obstacle => ({ outcome: 'held', code: 'FAILED_PRECONDITION', reason });

export const heldFor = (later: number): Obstacle =>
  held(`dead letter ${later} came later and is about the same thing; redrive both together, or force this one`);

/** Neighbours with one source. Each run becomes a batch, because a claim belongs to the source of its batch. */
export function runsOf<C extends Candidate>(inOrder: readonly C[]): C[][] {
  const runs: C[][] = [];
  for (const candidate of inOrder) {
    const run = runs.at(-1);
    if (run && run[0]?.source === candidate.source) run.push(candidate);
    else runs.push([candidate]);
  }
  return runs;
}

function isGrant(command: DomainCommand | undefined): boolean {
  const event = command && CommandType.of(command).event;
  return event !== undefined && GrantKind.ofEvent(event)?.fact.spec.events.began === event;
}

/** A read could fall between two batches, and see a grant whose revocation is in the second. */
function holdGrantsSupersededInLaterRuns(candidates: readonly Candidate[]): void {
  const settled = new Map<string, number>();
  for (const run of runsOf(candidates.filter(({ obstacle }) => !obstacle)).reverse()) {
    for (const candidate of run.filter(({ command }) => isGrant(command))) {
      const later = candidate.concerns.map((tag) => settled.get(tag)).find((id) => id !== undefined);
      if (later === undefined) continue;
      candidate.obstacle = held(
        `dead letter ${later} is about the same thing, and goes in a later batch since the sources differ; discard this one, or force it`,
      );
    }
    for (const { id, settles } of run) for (const tag of settles) settled.set(tag, id);
  }
}

function holdThoseSuperseded(candidates: readonly Candidate[]): void {
  const staying = new Map<string, number>();
  for (const candidate of [...candidates].reverse()) {
    const later = candidate.concerns.map((tag) => staying.get(tag)).find((id) => id !== undefined);
    if (later !== undefined) candidate.obstacle ??= heldFor(later);
    if (candidate.obstacle) for (const tag of candidate.settles) staying.set(tag, candidate.id);
  }
}

/** Decides the letters in order on a scratch draft, and says whether all of them went through. */
async function rehearse(candidates: readonly Candidate[], draft: Draft): Promise<boolean> {
  let clean = true;
  await draft.readAhead(candidates.flatMap(({ command, obstacle }) => (command && !obstacle ? [command] : [])));
  for (const candidate of candidates) {
    if (!candidate.command || candidate.obstacle) continue;
    const before = draft.events.length;
    try {
      draft.context = { ...draft.context, source: candidate.source };
      await draft.run(candidate.command);
    } catch (error) {
      if (!(error instanceof HallpassError) || hasCode(error, 'UNAVAILABLE')) throw error;
      candidate.obstacle = failed(error);
      clean = false;
      // Half of a command is in the draft, which can judge no more.
      if (draft.events.length > before) break;
    }
  }
  return clean;
}

/**
 * Gives an obstacle to every letter that cannot be applied with the others. Unless forced, a letter goes only
 * if each later one that supersedes it goes too, so a grant never gets in without its revocation.
 */
export async function planRedrive(inOrder: readonly Candidate[], newDraft: () => Draft, force: boolean): Promise<void> {
  if (!force) holdGrantsSupersededInLaterRuns(inOrder);
  do {
    if (!force) holdThoseSuperseded(inOrder);
  } while (!(await rehearse(inOrder, newDraft())));
}
