import {
  type Change,
  type FactData,
  type FoundFact,
  type Gain,
  gaining,
  GrantState,
  type IdentifiedGrant,
  readGrant,
  replacingUser,
  type State,
} from '#libs/policy/domain';
import { grantKindOf, grantsAmong } from './held-grants.js';

/** Works out the changes that give one user what another holds. It takes nothing away. */
export class Handover {
  constructor(
    private readonly state: State,
    private readonly user: string,
    private readonly into: string,
  ) {}

  async of({ kind, grant }: IdentifiedGrant): Promise<Change[]> {
    const { fact } = kind;
    const moved = (data: FactData): FactData => this.moved({ fact, data });
    const { state } = this;
    const [held, own] = await Promise.all([readGrant(state, fact, grant), readGrant(state, fact, moved(grant))]);
    const claims = held.claims.map((claim) => ({ ...claim, grant: moved(claim.grant) }));
    const gained = new GrantState(kind, claims, held.suspended.map(moved));
    const change: Gain = { ...fact.add(moved(grant)), action: 'gain', gained };
    if (!fact.spec.is || gaining(own, gained).counting.length === 0) return [change];
    return [change, ...(await this.ofDependents(fact.keyOf(grant), own.counting.length > 0))];
  }

  /** An enrollment is a thing too. What an author's types hold on it or under it would be deleted with it. */
  private async ofDependents(thing: string, keepOwn: boolean): Promise<Change[]> {
    const dependents = await this.state.findAll(thing);
    const others = dependents
      .filter((it) => !grantKindOf(it))
      .map((found): Change => {
        const { fact } = found;
        const data = this.moved(found);
        const action = keepOwn && !fact.spec.is ? 'add' : 'set';
        return { ...fact.set(data, fact.spec.events.changed?.[0]), action, data };
      });
    return [...others, ...(await Promise.all(grantsAmong(dependents).map((it) => this.of(it)))).flat()];
  }

  private moved({ fact, data }: FoundFact): FactData {
    return replacingUser(fact.fieldsOf(data), data, this.user, this.into);
  }
}
