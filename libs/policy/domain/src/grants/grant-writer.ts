import { type FactData, isSameData, type Transition } from '../event.js';
import type { Change } from '../fact.js';
import type { Recorder } from '../recorder.js';
import { type Claim, ClaimFact, claimToData, SuspensionFact } from './claim.js';
import { gaining, isGain } from './gaining.js';
import type { GrantKind } from './grant-kind.js';
import type { GrantState } from './grant-state.js';
import { type GrantFacts, hasImplicitClaim, readGrantFacts, stateOf } from './read-grant.js';
import type { Instant, Terms } from './terms.js';

const isPlain = ({ claim, startsAt, endsAt }: Terms): boolean =>
  claim === undefined && startsAt === undefined && endsAt === undefined;

const byKey = (claims: readonly FactData[]): Map<string, FactData> =>
  new Map(claims.map((data) => [ClaimFact.keyOf(data), data]));

/** Turns changes to the grants under one key into events: the grant's own, if it begins or ends, and then its claims'. */
export class GrantWriter {
  private constructor(
    private readonly recorder: Recorder,
    private readonly kind: GrantKind,
    private readonly key: string,
    private readonly facts: GrantFacts,
    readonly before: GrantState,
  ) {}

  /** It is good for one change. `withSource` costs a query, and is needed unless the change ends every claim. */
  static async open(recorder: Recorder, kind: GrantKind, key: string, withSource = true): Promise<GrantWriter> {
    const { state } = recorder.context;
    const facts = await readGrantFacts(state, kind, key);
    const source = withSource && hasImplicitClaim(facts) ? await state.sourceOf(key) : undefined;
    return new GrantWriter(recorder, kind, key, facts, stateOf(kind, facts, source));
  }

  static for(recorder: Recorder, kind: GrantKind, { action, key }: Change, { claim }: Terms): Promise<GrantWriter> {
    return GrantWriter.open(recorder, kind, key, action !== 'remove' || claim !== undefined);
  }

  /** Carries out what a command asks for. */
  async apply(change: Change, terms: Terms): Promise<void> {
    const { recorder, kind, before } = this;
    const { context } = recorder;
    const after = this.outcomeOf(change, terms);
    if (kind.spec.assertMayLose)
      for (const loss of before.lossesIn(after)) await kind.spec.assertMayLose(loss, context);
    const repeats = (change.action === 'add' || change.action === 'set') && isPlain(terms);
    const takeover = repeats && (await recorder.isTakeover(change));
    await this.writeGrant(after, context.now, takeover);
    await this.writeSuspensions(after, change.action === 'resume' ? 'GrantResumed' : 'GrantEnded');
    const [implicit] = hasImplicitClaim(this.facts) ? before.claims : [];
    if (this.needsNoClaimFacts(after, implicit)) return;
    const events = this.claimEvents(after, 'ClaimMade');
    // Writing down a claim that was there all along is nothing that this batch's sender did, so it gets no event of
    // its own. Nor do the claims of a takeover, which has always been one event.
    const keyOfImplicit = implicit && after.claims.includes(implicit) && ClaimFact.keyOf(claimToData(kind, implicit));
    const rides = ({ data, previous }: Transition): boolean =>
      (takeover && !previous) || ClaimFact.keyOf(data) === keyOfImplicit;
    for (const event of events) if (!rides(event)) await recorder.record(event);
    for (const event of events) if (rides(event)) recorder.attach(event);
  }

  /**
   * Records the starts and ends that are due at the context's instant. `clock` is the real time, which may be later.
   * `refusal` says why a claim may no longer start, if so.
   */
  async advance(clock: Instant, refusal: (claim: Claim) => Promise<string | undefined>): Promise<void> {
    const { now } = this.recorder.context;
    const skipped = new Map<string, string>();
    const keyOf = (claim: Claim): string => ClaimFact.keyOf(claimToData(this.kind, claim));
    for (const claim of this.before.claims.filter(({ pending, startsAt = '' }) => pending && startsAt <= now)) {
      const reason = await refusal(claim);
      if (reason !== undefined) skipped.set(keyOf(claim), reason);
    }
    const after = (skipped.size > 0 ? this.before.without((claim) => skipped.has(keyOf(claim))) : this.before).at(now);
    await this.writeGrant(after, clock, false);
    await this.writeSuspensions(after, 'GrantEnded');
    const events = this.claimEvents(after, 'ClaimStarted').map((event): Transition => {
      const { type, data } = event;
      if (type !== 'ClaimWithdrawn') return event;
      const reason = skipped.get(ClaimFact.keyOf(data));
      if (reason !== undefined) return { type: 'ClaimSkipped', data: { ...data, reason }, previous: data };
      return data.endsAt !== undefined && String(data.endsAt) <= now ? { type: 'ClaimEnded', data } : event;
    });
    // The last event of the scheduler's batch must be one that was due, for it tells history the batch's instant.
    for (const event of events) if (event.type === 'ClaimWithdrawn') await this.recorder.record(event);
    for (const event of events) if (event.type !== 'ClaimWithdrawn') await this.recorder.record(event);
  }

  private outcomeOf(change: Change, terms: Terms): GrantState {
    const { action, data: grant = {} } = change;
    const { before } = this;
    const { source, now } = this.recorder.context;
    if (action === 'remove')
      return terms.claim === undefined ? before.ending() : before.withdrawing(source, terms.claim);
    if (isGain(change)) return gaining(before, change.gained);
    if (action === 'suspend') return before.suspending(grant);
    if (action === 'resume') return before.resuming(grant);
    // Ending a teacher role that has yet to start must leave the present one alone.
    if (action === 'end') return before.ending(before.has(grant) && !before.isPending(grant) ? undefined : grant);
    return before.claiming(grant, source, terms, now);
  }

  /** A grant with one plain claim is stored as in release 1.0.0: its own fact, whose last event names the source. */
  private needsNoClaimFacts({ claims, suspended }: GrantState, implicit: Claim | undefined): boolean {
    const [only] = claims;
    if (this.facts.claims.length > 0 || claims.length > 1) return false;
    if (!only) return true;
    const isThisBatchs = isPlain(only) && only.source === this.recorder.context.source;
    return suspended.length === 0 && (only === implicit || isThisBatchs);
  }

  private async writeGrant(after: GrantState, clock: Instant, again: boolean): Promise<void> {
    const { recorder, kind, key } = this;
    const { standing } = this.facts;
    const stands = (grant: FactData): boolean => standing !== undefined && after.same(grant, standing);
    // A claim that started and ended while nobody was recording never grants.
    const data = after.counting.find(({ grant, endsAt }) => stands(grant) || !endsAt || endsAt > clock)?.grant;
    if (!data) return standing && recorder.end({ key, name: kind.name, data: standing });
    if (stands(data) && !again) return;
    await recorder.begin({ type: kind.fact.spec.events.began, data, ...(standing && { previous: standing }) });
  }

  private async writeSuspensions(after: GrantState, ending: string): Promise<void> {
    const { recorder, kind, before } = this;
    for (const grant of before.suspended)
      if (!after.isSuspended(grant)) await recorder.record({ type: ending, data: { kind: kind.name, ...grant } });
    const { began } = SuspensionFact.spec.events;
    for (const grant of after.suspended)
      if (!before.isSuspended(grant)) await recorder.record({ type: began, data: { kind: kind.name, ...grant } });
  }

  /** What turns the stored claims into those of a later state. */
  private claimEvents(after: GrantState, type: string): Transition[] {
    const stored = byKey(this.facts.claims);
    const wanted = byKey(after.claims.map((claim) => claimToData(this.kind, claim)));
    const gone = [...stored].filter(([key]) => !wanted.has(key)).map(([, data]) => ({ type: 'ClaimWithdrawn', data }));
    const written = [...wanted].flatMap(([key, data]): Transition[] => {
      const previous = stored.get(key);
      return !previous ? [{ type, data }] : isSameData(previous, data) ? [] : [{ type, data, previous }];
    });
    return [...gone, ...written];
  }
}
