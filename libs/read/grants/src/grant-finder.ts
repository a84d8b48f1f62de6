import type { Sql } from '#libs/infra/database';
import {
  anyReference,
  ClaimFact,
  type FactData,
  GrantKind,
  type GrantListing,
  type GrantState,
  INDEX_OF_TENANT_GRANTS,
  indexOfGrant,
  indexOfSubject,
  type Instant,
  stateOf,
  type StoredFact,
  SuspensionFact,
} from '#libs/policy/domain';
import { entry, ref, splitRef } from '#libs/shared/kernel';
import { factsOfKind, type Head, SqlFactSource } from '#libs/store/event-log';

export interface GrantFilter {
  readonly subject?: string;
  readonly resource?: string;
}

/** A grant that is active, pending or suspended. */
export interface FoundGrant extends GrantListing {
  readonly kind: GrantKind;
  readonly grant: FactData;
  /** With the grant's claims. The source of an implicit claim is not filled in. */
  readonly held: GrantState;
  /** Its one claim is the unnamed one of the source that last wrote its fact. */
  readonly implicit: boolean;
}

const RECORDS = [ClaimFact.name, SuspensionFact.name];

const kindOf = (name: string, data: FactData): GrantKind =>
  GrantKind.named(RECORDS.includes(name) ? String(data.kind) : name);

export function stateName({ held, grant }: FoundGrant): 'active' | 'pending' | 'suspended' {
  return held.isSuspended(grant) ? 'suspended' : held.isPending(grant) ? 'pending' : 'active';
}

const kindsByEnd = new Map<string, GrantKind[]>();

/** The kinds of grant that can have a type at one end. One without samples depends on the schema, so it always can. */
function kindsWith(end: keyof GrantFilter, type: string): GrantKind[] {
  return entry(kindsByEnd, `${end} ${type}`, () =>
    GrantKind.all().filter((kind) => {
      const types = kind.fact.samples().map((data) => splitRef(kind.listingOf(data, 'sample')[end]).type);
      return types.length === 0 || types.includes(type);
    }),
  );
}

/**
 * Reads grants from a tenant's facts, as they are at an instant: a start or an end that is overdue counts as done.
 * It remembers what it has read, so make one for each request.
 */
export class GrantFinder {
  readonly facts: SqlFactSource;

  constructor(
    private readonly sql: Sql,
    private readonly head: Pick<Head, 'tenant' | 'position'>,
    private readonly now: Instant,
  ) {
    this.facts = new SqlFactSource(sql, head);
  }

  /** In no order. A user's include those of the groups and teams that they are a member of now. */
  async find({ subject, resource }: GrantFilter): Promise<FoundGrant[]> {
    if (subject === undefined) return resource === undefined ? [] : this.at('resource', resource);
    const own = await this.at('subject', subject);
    const isMembership = (it: FoundGrant): boolean =>
      it.role === 'member' && /^(group|team):/.test(it.resource) && stateName(it) === 'active';
    const shared = await Promise.all(own.filter(isMembership).map((it) => this.at('subject', it.resource)));
    return [...own, ...shared.flat()].filter((it) => resource === undefined || it.resource === resource);
  }

  /** The grants that are made to this very subject. */
  heldBy(subject: string): Promise<FoundGrant[]> {
    return this.at('subject', subject);
  }

  /** The grant that a fact is about: its own, one of its claims or its suspension. */
  async about({ name, data }: StoredFact): Promise<FoundGrant | undefined> {
    const kind = kindOf(name, data);
    const key = kind.fact.keyOf(data);
    const [standing, records] = await Promise.all([this.facts.get(key), this.facts.find(indexOfGrant(key))]);
    return grantsIn([...(standing ? [standing] : []), ...records], this.head.tenant, this.now).find((it) =>
      it.held.same(it.grant, data),
    );
  }

  private async at(end: keyof GrantFilter, reference: string): Promise<FoundGrant[]> {
    const { type } = splitRef(reference);
    const { sql, facts, head } = this;
    const thing = anyReference.names?.(reference);
    // No fact is indexed under a guest, and a grant on the whole tenant does not name it.
    const standing = kindsWith(end, type).map(({ name }) =>
      thing === undefined || (end === 'resource' && type === 'tenant')
        ? factsOfKind(sql, head.tenant, name)
        : facts.find(thing, name),
    );
    const index =
      end === 'subject'
        ? indexOfSubject(reference)
        : reference === ref('tenant', head.tenant)
          ? INDEX_OF_TENANT_GRANTS
          : thing;
    const records = index === undefined ? [] : RECORDS.map((name) => facts.find(index, name));
    const found = (await Promise.all([...standing, ...records])).flat();
    return grantsIn(found, head.tenant, this.now).filter((it) => it[end] === reference);
  }
}

/** The grants that some facts make up at an instant. Each fact is a grant's own, a claim or a suspension. */
export function grantsIn(facts: readonly StoredFact[], tenant: string, now: Instant): FoundGrant[] {
  const byKey = new Map<
    string,
    { kind: GrantKind; standing?: FactData; claims: FactData[]; suspensions: FactData[] }
  >();
  for (const { name, data } of facts) {
    const kind = kindOf(name, data);
    const found = entry(byKey, kind.fact.keyOf(data), () => ({
      kind,
      standing: undefined,
      claims: [],
      suspensions: [],
    }));
    if (name === kind.name) found.standing = data;
    else found[name === ClaimFact.name ? 'claims' : 'suspensions'].push(data);
  }
  return [...byKey.values()].flatMap(({ kind, ...found }) => {
    const held = stateOf(kind, found).at(now);
    const implicit = found.claims.length === 0;
    return held.grants.map((grant) => ({ ...kind.listingOf(grant, tenant), kind, grant, held, implicit }));
  });
}
