import type { Grant, GrantClaim } from '#libs/infra/contract';

const DAY = 86_400_000;

/** Dates further from now than this run off the edge, so that one "year 9999" does not flatten all others. */
const FURTHEST = 3 * 365 * DAY;

/** The stretch of time that a table's grants are drawn on, in milliseconds since 1970. */
export interface TimeAxis {
  readonly from: number;
  readonly to: number;
  readonly now: number;
}

export function datesOf(grants: readonly Grant[]): number[] {
  return grants.flatMap(({ claims }) =>
    claims.flatMap((it) => [it.startsAt, it.endsAt].filter(Boolean).map(Date.parse)),
  );
}

/** It holds now and the dates, with a margin in which an open end shows as open. Undefined if there are no dates. */
export function axisFor(dates: readonly number[], now: number): TimeAxis | undefined {
  if (dates.length === 0) return undefined;
  const first = Math.max(
    dates.reduce((a, b) => Math.min(a, b), now),
    now - FURTHEST,
  );
  const last = Math.min(
    dates.reduce((a, b) => Math.max(a, b), now),
    now + FURTHEST,
  );
  const margin = Math.max((last - first) / 8, DAY / 24);
  return { from: first - margin, to: last + margin, now };
}

/** From 0 to 100. */
export const placeOf = (time: number, { from, to }: TimeAxis): number =>
  Math.min(100, Math.max(0, (100 * (time - from)) / (to - from)));

/** Where a claim's bar lies, in percent. The shortest claim still shows. */
export function barOf(
  { startsAt, endsAt }: Pick<GrantClaim, 'startsAt' | 'endsAt'>,
  axis: TimeAxis,
): { left: number; width: number } {
  const left = Math.min(startsAt ? placeOf(Date.parse(startsAt), axis) : 0, 98);
  return { left, width: Math.max((endsAt ? placeOf(Date.parse(endsAt), axis) : 100) - left, 2) };
}

/** When the last claim ends. Undefined if one has no end. */
export function endOf({ claims }: Pick<Grant, 'claims'>): string | undefined {
  return claims.every(({ endsAt }) => endsAt)
    ? claims
        .map(({ endsAt }) => endsAt)
        .sort()
        .at(-1)
    : undefined;
}

/** What is left of a group's claims for someone who is a member only until then. Times in UTC sort as text. */
export function cutOff(claims: readonly GrantClaim[], until: string): GrantClaim[] {
  return claims
    .filter(({ startsAt }) => startsAt < until)
    .map((claim) => (claim.endsAt && claim.endsAt < until ? claim : { ...claim, endsAt: until }));
}
