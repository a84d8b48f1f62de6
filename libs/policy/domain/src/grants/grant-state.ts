import type { FactData } from '../event.js';
import { type Claim, dueAtOf } from './claim.js';
import type { GrantKind, Loss } from './grant-kind.js';
import type { Instant, Terms } from './terms.js';

/** Sorts after every instant. */
export const NEVER = 'never';

export const sameName = (a: Pick<Claim, 'claim' | 'source'>, b: Claim): boolean =>
  a.claim === b.claim && a.source === b.source;

/**
 * The claims and suspensions under one fact key. They are all of one grant, unless the key leaves a field out: a
 * user's teacher roles in one module are rivals, and the one that starts replaces the other. It is immutable.
 */
export class GrantState {
  constructor(
    readonly kind: GrantKind,
    readonly claims: readonly Claim[],
    readonly suspended: readonly FactData[],
  ) {}

  /** Every grant here: active, pending or suspended. */
  get grants(): FactData[] {
    const all = [...this.claims.map(({ grant }) => grant), ...this.suspended];
    return all.filter((grant, index) => all.findIndex((other) => this.same(grant, other)) === index);
  }

  get nextDue(): Instant | undefined {
    return this.claims.flatMap((claim) => dueAtOf(claim) ?? []).sort()[0];
  }

  /** The claims that give access. */
  get counting(): Claim[] {
    return this.claims.filter(({ grant, pending }) => !pending && !this.isSuspended(grant));
  }

  same(a: FactData, b: FactData): boolean {
    return a === b || this.kind.identityOf(a) === this.kind.identityOf(b);
  }

  has(grant: FactData): boolean {
    return this.isSuspended(grant) || this.claimsOf(grant).length > 0;
  }

  claimsOf(grant: FactData): Claim[] {
    return this.claims.filter((claim) => this.same(claim.grant, grant));
  }

  isSuspended(grant: FactData): boolean {
    return this.suspended.some((other) => this.same(other, grant));
  }

  /** Whether it has claims, and all of them have yet to start. */
  isPending(grant: FactData): boolean {
    const claims = this.claimsOf(grant);
    return claims.length > 0 && claims.every(({ pending }) => pending);
  }

  /** Whether it holds now, and its claims follow each other without a gap or an end. */
  isPermanent(grant: FactData): boolean {
    if (this.isSuspended(grant)) return false;
    const starts = (claim: Claim): string => (claim.pending ? (claim.startsAt ?? NEVER) : '');
    let until = '';
    for (const claim of this.claimsOf(grant).sort((a, b) => (starts(a) < starts(b) ? -1 : 1))) {
      if (starts(claim) <= until && (claim.endsAt ?? NEVER) > until) until = claim.endsAt ?? NEVER;
    }
    return until === NEVER;
  }

  /** Makes a claim, in place of an earlier one of that name. */
  claiming(grant: FactData, source: string | undefined, { claim, startsAt, endsAt }: Terms, now: Instant): GrantState {
    const made: Claim = { grant, claim, source, startsAt, endsAt, pending: startsAt !== undefined && startsAt > now };
    const over = endsAt !== undefined && endsAt <= now;
    const givesWay = (old: Claim): boolean => {
      if (this.same(old.grant, grant)) return sameName(made, old);
      // A rival that counts stays until the new claim starts. Of two that would start together, the later word holds.
      if (claim !== undefined && sameName(made, old) && (old.pending || over)) return true;
      return old.pending && made.pending && old.startsAt === startsAt;
    };
    const others = this.without(givesWay);
    if (over) return others;
    const next = new GrantState(this.kind, [...others.claims, made], this.suspended);
    return made.pending ? next : next.replacingRivalsOf(grant);
  }

  withdrawing(source: string | undefined, claim: string): GrantState {
    return this.without((old) => sameName({ source, claim }, old));
  }

  /** Ends one grant, or all that are here. */
  ending(grant?: FactData): GrantState {
    const stays = (other: FactData): boolean => grant !== undefined && !this.same(other, grant);
    const claims = this.claims.filter((claim) => stays(claim.grant));
    return new GrantState(this.kind, claims, this.suspended.filter(stays));
  }

  suspending(grant: FactData): GrantState {
    return this.isSuspended(grant) ? this : new GrantState(this.kind, this.claims, [...this.suspended, grant]);
  }

  resuming(grant: FactData): GrantState {
    const suspended = this.suspended.filter((other) => !this.same(other, grant));
    return new GrantState(this.kind, this.claims, suspended);
  }

  without(goes: (claim: Claim) => boolean): GrantState {
    const claims = this.claims.filter((claim) => !goes(claim));
    return new GrantState(this.kind, claims, this.suspended);
  }

  /** The state after every start and end up to an instant, in their order. */
  at(instant: Instant): GrantState {
    const due = this.nextDue;
    if (due === undefined || due > instant) return this;
    const starts = (claim: Claim): boolean => claim.pending && claim.startsAt === due;
    const remaining = this.claims.filter(({ endsAt }) => endsAt !== due);
    const claims = remaining.map((claim) => (starts(claim) ? { ...claim, pending: false } : claim));
    const next = new GrantState(this.kind, claims, this.suspended);
    const started = remaining.find(starts);
    return (started ? next.replacingRivalsOf(started.grant) : next).at(instant);
  }

  /** The grants that give less in a later state than in this one, now or at any time to come. */
  lossesIn(later: GrantState): Loss<FactData>[] {
    const covers = (claim: Claim, old: Claim): boolean =>
      sameName(claim, old) &&
      (claim.endsAt ?? NEVER) >= (old.endsAt ?? NEVER) &&
      (!claim.pending || (old.pending && (claim.startsAt ?? '') <= (old.startsAt ?? '')));
    const loses = (grant: FactData): boolean =>
      (later.isSuspended(grant) && !this.isSuspended(grant)) ||
      this.claimsOf(grant).some((old) => !later.claimsOf(grant).some((claim) => covers(claim, old)));
    return this.grants
      .filter(loses)
      .map((grant) => ({ grant, permanent: { before: this.isPermanent(grant), after: later.isPermanent(grant) } }));
  }

  /** A suspension passes to the grant that replaces the suspended one, so that changing a role does not lift it. */
  private replacingRivalsOf(grant: FactData): GrantState {
    const replaced = this.grants.filter((other) => !this.same(other, grant) && !this.isPending(other));
    if (replaced.length === 0) return this;
    const claims = this.claims.filter((claim) => claim.pending || this.same(claim.grant, grant));
    const next = new GrantState(this.kind, claims, this.suspended);
    if (!replaced.some((other) => this.isSuspended(other))) return next;
    return replaced
      .reduce((state, other) => (state.isPending(other) ? state : state.resuming(other)), next)
      .suspending(grant);
  }
}
