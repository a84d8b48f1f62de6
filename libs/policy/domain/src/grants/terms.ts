import { invalid, parseTime, quote } from '#libs/shared/kernel';
import { type FieldType, newId, optional, satisfying } from '../fields.js';

/** A time as `toISOString` writes it, so that the order of the texts is the order of the times. */
export type Instant = string;

/** The fields that commands take besides their own. Which of them a command has follows from what it records. */
export interface Terms {
  readonly claim?: string;
  readonly startsAt?: Instant;
  readonly endsAt?: Instant;
}

const RFC_3339 = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:\d\d)?$/i;

const toInstant = (text: string): Instant => parseTime('', text, 'start').toISOString();

function instantProblem(value: unknown): string | undefined {
  const match = typeof value === 'string' && RFC_3339.exec(value);
  if (!match) return 'must be an RFC 3339 time with a zone, such as 2027-07-01T00:00:00+02:00';
  if (!match[2]) return 'has no zone; add Z for UTC, or an offset such as +01:00';
  try {
    return /^\d{4}-/.test(toInstant(value)) ? undefined : 'must lie in the years 0000 to 9999, in UTC';
  } catch {
    return 'is not in the calendar; write year-month-day, and hours from 00 to 23';
  }
}

export function instant(description: string): FieldType<Instant> {
  return {
    wire: 'string',
    description: `${description}, in RFC 3339 with a zone`,
    samples: [],
    validators: [satisfying('isInstant', instantProblem)],
    normalize: toInstant,
  };
}

export const CLAIM_FIELDS = {
  claim: optional({ ...newId(), description: "an id for this reason to hold the grant, within the batch's source" }),
  startsAt: optional(instant('when the claim begins to count')),
  endsAt: optional(instant('when it stops counting')),
};

export const WITHDRAWAL_FIELDS = {
  claim: optional({ ...newId(), description: 'the one claim to withdraw; without it the grant ends with all claims' }),
};

export const SCHEDULE_FIELDS = { startsAt: optional(instant('when the change is to happen')) };

export function assertInOrder({ startsAt, endsAt }: Terms): void {
  if (startsAt !== undefined && endsAt !== undefined && endsAt <= startsAt)
    throw invalid(`endsAt ${quote(endsAt)} must be after startsAt ${quote(startsAt)}`);
}
