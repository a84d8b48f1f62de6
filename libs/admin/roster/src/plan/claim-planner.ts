import { type Claim, isCurrent, type WantedClaims } from './claims.js';
import { type Grant, partsOf } from './grants.js';
import type { PlanContext } from './plan-context.js';
import type { RemovalScope } from './removal-scope.js';

interface Hooks {
  /** Whether the grant must go whatever the file says. */
  readonly isVoid?: (grant: ReturnType<typeof partsOf>) => boolean;
  /** Is told of each earlier claim that no row asks for again. */
  readonly onUnlisted?: (user: string, claim: Claim, kept: boolean) => void;
}

const byName = (claims: readonly Claim[]): Map<string, Claim> => new Map(claims.map((claim) => [claim.name, claim]));

const hasDatesOf = ({ period }: Claim, other: Claim | undefined): boolean =>
  other !== undefined && period.startsAt === other.period.startsAt && period.endsAt === other.period.endsAt;

/** Plans the commands that turn the source's claims into those that the roster asks for, and counts what is lost. */
export class ClaimPlanner {
  readonly losses = { lost: 0, of: 0 };
  shielded = 0;

  constructor(
    private readonly context: PlanContext,
    /** The users whom this import deactivates. */
    private readonly leaving: ReadonlySet<string>,
  ) {}

  /** Counts one grant from earlier imports. Those of users who were already deactivated are left out. */
  count(user: string, lost: boolean): void {
    if (!this.context.state.users.get(user)?.active) return;
    this.losses.of++;
    if (lost || this.leaving.has(user)) this.losses.lost++;
  }

  /** Plans for all the grants of one file. */
  reconcile(wanted: WantedClaims, scope: RemovalScope, hooks: Hooks): void {
    const { state, plan } = this.context;
    for (const grant of scope.heldGrants()) this.update(grant, wanted, scope, hooks);
    for (const grant of wanted.grants()) {
      if (state.claims.has(grant)) continue;
      for (const claim of byName(wanted.of(grant)).values())
        plan.addClaimChange('grant', { action: 'make', grant, claim });
    }
  }

  private update(grant: Grant, wanted: WantedClaims, scope: RemovalScope, { isVoid, onUnlisted }: Hooks): void {
    const { state, plan } = this.context;
    const parts = partsOf(grant);
    const [held, asked] = [byName(state.claims.of(grant)), byName(wanted.of(grant))];
    const [heldNow, wantedNow] = [state.claims.of(grant).some(isCurrent), wanted.of(grant).some(isCurrent)];
    const unlisted = [...held.values()]
      .filter(({ name }) => !asked.has(name))
      .map((claim) => ({ claim, verdict: isVoid?.(parts) ? 'withdrawn' : scope.verdictOn(grant, claim, wantedNow) }));
    const kept = unlisted.filter(({ verdict }) => verdict !== 'withdrawn').map(({ claim }) => claim);
    const changed = [...asked.values()].filter((claim) => !hasDatesOf(claim, held.get(claim.name)));

    // The claims that count now are made first, so that a grant which stays is never without one.
    const phase = wantedNow && !heldNow ? 'grant' : 'revoke';
    for (const claim of [...changed.filter(isCurrent), ...changed.filter((it) => !isCurrent(it))]) {
      plan.addClaimChange(phase, { action: 'make', grant, claim });
    }
    for (const { claim, verdict } of unlisted) {
      onUnlisted?.(parts.user, claim, verdict !== 'withdrawn');
      if (verdict !== 'withdrawn') continue;
      const action = state.isPlain(grant) && asked.size === 0 ? 'end' : 'withdraw';
      plan.addClaimChange(claim.name === '' && wantedNow ? 'migrate' : 'revoke', { action, grant, claim });
    }

    const stays = heldNow ? wantedNow || kept.some(isCurrent) : asked.size + kept.length > 0;
    this.count(parts.user, !stays && !wanted.ended.has(grant));
    if (!wantedNow && unlisted.some(({ verdict }) => verdict === 'shielded')) this.shielded++;
  }
}
