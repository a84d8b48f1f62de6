import { HallpassError } from '#libs/shared/kernel';
import type { Draft } from '../draft.js';
import type { DomainEvent, FactData } from '../event.js';
import { assertGrantable, commandFor } from '../grants/grant-commands.js';
import { GrantKind } from '../grants/grant-kind.js';
import { GrantWriter } from '../grants/grant-writer.js';
import type { Instant } from '../grants/terms.js';
import type { StoredFact } from '../state.js';
import { commandOfScheduled, ScheduledChange } from './scheduled-change.js';

/** The events of one instant. */
export interface TimedBatch {
  readonly instant: Instant;
  readonly events: readonly DomainEvent[];
}

interface Step {
  readonly instant: Instant;
  readonly fact: StoredFact;
}

/** When Hallpass next acts on a claim or a scheduled change. Undefined for every other fact. */
export const dueAtIn = (data: FactData | undefined): Instant | undefined => data?.dueAt as Instant | undefined;

const isScheduled = ({ name }: StoredFact): boolean => name === ScheduledChange.name;

/** The message of the rule that `attempt` breaks, if any. */
async function refusalOf(attempt: () => Promise<void>): Promise<string | undefined> {
  try {
    await attempt();
    return undefined;
  } catch (error) {
    if (error instanceof HallpassError && error.code !== 'UNAVAILABLE' && error.code !== 'INTERNAL')
      return error.message;
    throw error;
  }
}

/** A claim that starts in time may end in time too. At one instant claims go first, so a new admin can relieve the last. */
function stepsOf(due: readonly StoredFact[], upTo: Instant): Step[] {
  const steps = due.flatMap((fact) => {
    const instants = new Set([dueAtIn(fact.data), fact.data.endsAt as Instant | undefined]);
    return [...instants].flatMap((instant) => (instant !== undefined && instant <= upTo ? { instant, fact } : []));
  });
  const rank = ({ instant, fact }: Step): string => `${instant} ${Number(isScheduled(fact))}`;
  return steps.sort((a, b) => (rank(a) < rank(b) ? -1 : Number(rank(a) > rank(b))));
}

async function runScheduled(draft: Draft, { data }: StoredFact): Promise<void> {
  const reason = await refusalOf(() => draft.run(commandOfScheduled(data)));
  await draft.record(
    reason === undefined
      ? { type: 'ScheduledChangeMade', data }
      : { type: 'ScheduledChangeSkipped', data: { ...data, reason }, previous: data },
  );
}

async function advanceClaims(draft: Draft, { data }: StoredFact, clock: Instant): Promise<void> {
  const kind = GrantKind.named(String(data.kind));
  const writer = await GrantWriter.open(draft, kind, kind.fact.keyOf(data));
  await writer.advance(clock, ({ grant }) => refusalOf(() => assertGrantable(kind, grant, draft.context)));
}

/** Makes the reads that a step will need, so that those of all steps share a few queries. */
function readAheadFor(draft: Draft, fact: StoredFact): Promise<unknown> {
  const { data } = fact;
  if (isScheduled(fact)) return Promise.all([draft.withKey(fact.key), draft.readAhead([commandOfScheduled(data)])]);
  const kind = GrantKind.named(String(data.kind));
  const grant = kind.grantIn(data);
  return data.pending ? draft.readAhead([commandFor(kind, grant)]) : draft.readAheadToApply(kind.fact.remove(grant));
}

/**
 * Carries out claims and scheduled changes that are due, each at its own instant and in their order, up to `upTo`.
 * The draft's `now` is the real time.
 */
export async function carryOut(draft: Draft, due: readonly StoredFact[], upTo: Instant): Promise<TimedBatch[]> {
  const clock = draft.context.now;
  await Promise.allSettled(due.map((fact) => readAheadFor(draft, fact)));
  const batches = new Map<Instant, DomainEvent[]>();
  for (const { instant, fact } of stepsOf(due, upTo)) {
    // An earlier step may have ended it, or have dealt with it along with another claim on the same grant.
    if (dueAtIn(await draft.withKey(fact.key)) !== instant) continue;
    const recorded = draft.events.length;
    draft.moveTo(instant);
    await (isScheduled(fact) ? runScheduled(draft, fact) : advanceClaims(draft, fact, clock));
    const events = batches.get(instant) ?? [];
    for (const event of draft.events.slice(recorded)) events.push(event);
    batches.set(instant, events);
  }
  return [...batches].map(([instant, events]) => ({ instant, events }));
}
