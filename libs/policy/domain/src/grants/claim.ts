import { hash } from 'node:crypto';
import type { FactData } from '../event.js';
import { Fact, INDEX_ONLY } from '../fact.js';
import { type Fields, type FieldType, flag, newId, optional } from '../fields.js';
import { GrantKind } from './grant-kind.js';
import { CLAIM_FIELDS, type Instant, instant, type Terms } from './terms.js';

/** One reason to hold a grant. */
export interface Claim extends Terms {
  readonly grant: FactData;
  readonly source?: string;
  /** Its start has not been recorded yet. */
  readonly pending: boolean;
}

// Hashed, because the ids of a grant, a source and a claim together would outgrow an entry of a Postgres index.
const short = (text: string): string => hash('sha256', text, 'base64url').slice(0, 22);

/** What the claims and suspensions of the grant with this fact key are found by. */
export const indexOfGrant = (key: string): string => `${INDEX_ONLY}grant ${short(key)}`;

/** What the claims and suspensions of the grants on a whole tenant are found by. Most of them do not name its tenant. */
export const INDEX_OF_TENANT_GRANTS = `${INDEX_ONLY}tenant grants`;

/** What the claims and suspensions of a subject's grants are found by. A group is named by all its members' claims too. */
export const indexOfSubject = (subject: string): string =>
  subject.startsWith('user:') ? subject : `${INDEX_ONLY}held by ${subject}`;

/** A fact about a grant. Its data is the grant's `kind` and fields beside its own, so it refers to all that the grant does. */
class GrantRecord extends Fact<FactData, string> {
  override keyOf(data: FactData): string {
    const identity = GrantKind.find(String(data.kind))?.identityOf(data) ?? '';
    return [this.name, short(identity), ...this.spec.key.map((field) => data[field] ?? '')].join('\t');
  }

  override fieldsOf(data: FactData): Fields {
    return { ...this.fields, ...GrantKind.named(String(data.kind)).fact.fields };
  }

  override refsOf(data: FactData): string[] {
    const kind = GrantKind.named(String(data.kind));
    const { subject, resource } = kind.listingOf(data, '');
    const onTenant = resource.startsWith('tenant:') ? [INDEX_OF_TENANT_GRANTS] : [];
    return [
      ...new Set([
        ...kind.fact.refsOf(data),
        indexOfGrant(kind.fact.keyOf(data)),
        indexOfSubject(subject),
        ...onTenant,
      ]),
    ];
  }

  override isOnlyAbout(data: FactData, reference: string): boolean {
    return GrantKind.named(String(data.kind)).fact.isOnlyAbout(data, reference);
  }

  override isPinning(data: FactData, reference: string): boolean {
    return GrantKind.named(String(data.kind)).fact.isPinning(data, reference);
  }
}

const kindField: FieldType<string> = {
  ...newId(),
  description: 'the kind of grant, whose fields are here too',
  samples: [],
};

/** The field by which the event log finds the facts that wait for a time. */
export const dueAtField = instant('when Hallpass next acts on it');

/** A grant that stands without any of these has one all the same: the unnamed claim of the source that made it. */
export const ClaimFact = new GrantRecord(
  { kind: kindField, source: optional(newId()), ...CLAIM_FIELDS, pending: flag, dueAt: optional(dueAtField) },
  {
    name: 'claim',
    key: ['source', 'claim'],
    events: {
      began: 'ClaimMade',
      changed: ['ClaimStarted'],
      ended: 'ClaimWithdrawn',
      otherEndings: ['ClaimEnded', 'ClaimSkipped'],
    },
    relationships: () => [],
  },
);

export const SuspensionFact = new GrantRecord(
  { kind: kindField },
  {
    name: 'suspension',
    key: [],
    events: { began: 'GrantSuspended', ended: 'GrantEnded', otherEndings: ['GrantResumed'] },
    relationships: () => [],
  },
);

export const dueAtOf = ({ pending, startsAt, endsAt }: Claim): Instant | undefined => (pending ? startsAt : endsAt);

export function claimToData(kind: GrantKind, claim: Claim): FactData {
  const { grant, ...own } = claim;
  const fields = Object.entries({ kind: kind.name, ...grant, ...own, dueAt: dueAtOf(claim) });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export function claimFromData(kind: GrantKind, data: FactData): Claim {
  const { claim, source, startsAt, endsAt, pending } = data as Omit<Claim, 'grant'>;
  return { grant: kind.grantIn(data), claim, source, startsAt, endsAt, pending };
}
