import { hash } from 'node:crypto';
import type { Period } from '../roster.js';
import type { Grant } from './grants.js';

/**
 * One reason, given by this source, to hold a grant. Its name is one of these:
 * - `e17`: the `sourcedId` of its row.
 * - `e17 [dates from/to]`: several rows have that id, so their dates tell them apart. Rows without an id are named so too.
 * - `r3 [role admin]`: a second claim of a row of roles.csv, which records the base role that the row gives.
 * - empty: a membership from a 1.1 users.csv, or any grant that release 1.0.0 imported.
 */
export interface Claim {
  readonly name: string;
  readonly period: Period;
}

export const UNNAMED: Claim = { name: '', period: { timing: 'current' } };

/** A claim's name has at most 255 bytes, and needs room for the notes in brackets. */
const MAX_ROW_ID_BYTES = 160;

/** A `sourcedId` as it is written in claims: itself, or a hash if it is too long or could be mistaken for a note. */
export function rowIdFor(sourcedId: string): string {
  const fits = !sourcedId.includes(' [') && Buffer.byteLength(sourcedId) <= MAX_ROW_ID_BYTES;
  return fits ? sourcedId : `sha256:${hash('sha256', sourcedId, 'base64url')}`;
}

export const nameWithDates = (rowId: string, { startsAt = '..', endsAt = '..' }: Period): string =>
  `${rowId} [dates ${startsAt}/${endsAt}]`;

export const nameWithRole = (name: string, role: string): string => `${name} [role ${role}]`;

/** Empty if the claim's row had no id, or the claim has no row. */
export const rowIdOf = ({ name }: Claim): string => name.split(' [', 1)[0] ?? '';

export const hasSharedId = ({ name }: Claim): boolean => name.includes(' [dates ');

export const roleIn = ({ name }: Claim): string | undefined => / \[role (\w+)\]$/.exec(name)?.[1];

export const isCurrent = ({ period }: Claim): boolean => period.timing === 'current';

export class ClaimsByGrant {
  /** Most grants have one claim, which is kept without an array to save memory. */
  private readonly claims = new Map<Grant, Claim | Claim[]>();

  add(grant: Grant, claim: Claim): void {
    const earlier = this.claims.get(grant);
    if (Array.isArray(earlier)) earlier.push(claim);
    else this.claims.set(grant, earlier ? [earlier, claim] : claim);
  }

  has(grant: Grant): boolean {
    return this.claims.has(grant);
  }

  of(grant: Grant): readonly Claim[] {
    const found = this.claims.get(grant) ?? [];
    return Array.isArray(found) ? found : [found];
  }

  grants(): Iterable<Grant> {
    return this.claims.keys();
  }
}

/** The claims that a file's rows ask for. */
export class WantedClaims extends ClaimsByGrant {
  /** Grants that a row would ask for, had its end date not passed. */
  readonly ended = new Set<Grant>();

  override add(grant: Grant, claim: Claim): void {
    const { timing, startsAt } = claim.period;
    if (timing === 'ended') this.ended.add(grant);
    // With --as-of, a row that has not begun has no start to record.
    else if (timing === 'current' || startsAt !== undefined) super.add(grant, claim);
  }
}
