/** What Hallpass keeps of a OneRoster package: ids, roles and dates. No name, address or password gets this far. */
export interface Roster {
  readonly orgs: RosterFile<Org>;
  readonly users: RosterFile<User>;
  /** Only in 1.2, where it replaces the role and orgs of `users`. */
  readonly roles: RosterFile<Assignment>;
  readonly classes: RosterFile<Class>;
  readonly enrollments: RosterFile<Assignment>;
}

/** A bulk file is the whole truth, a delta file speaks only of its rows, and an absent one changes nothing. */
export type Mode = 'bulk' | 'delta' | 'absent';

export interface RosterFile<R> {
  readonly file: string;
  readonly mode: Mode;
  /** What the manifest says, if the file contradicts it and the caller has not said which to believe. */
  readonly declared?: Mode;
  readonly rows: readonly R[];
  readonly skipped: readonly SkippedRow[];
}

/** The ids on a row that could not be read. They decide what is shielded, that is, kept though no good row lists it. */
export interface SkippedRow {
  /** Undefined if the row has no usable `sourcedId`, or may have swallowed other rows. */
  readonly id?: string;
  readonly user?: string;
  readonly place?: string;
  /** Its cells may have shifted, so an id counts only if the tenant already knows it. */
  readonly ragged?: boolean;
  /** The shift cannot have reached the `sourcedId`, which is the row's first cell. */
  readonly idFirst?: boolean;
}

export interface RosterRecord {
  readonly line: number;
  readonly id: string;
  readonly deleted: boolean;
}

export interface Org extends RosterRecord {
  /** Empty at the top of the tree; undefined if the file does not say. */
  readonly parent?: string;
}

export interface User extends RosterRecord {
  readonly enabled?: boolean;
  /** Undefined if the file does not say, or in no known way. */
  readonly role?: Role;
  /** Undefined if the file has no such column. */
  readonly orgs?: readonly string[];
}

export interface Class extends RosterRecord {
  readonly school: string;
  readonly homeroom?: boolean;
}

/** The time for which a row gives access. The instants are written as `toISOString` writes them. */
export interface Period {
  readonly timing: 'current' | 'ended' | 'future';
  readonly startsAt?: string;
  readonly endsAt?: string;
}

/**
 * A row of enrollments.csv or roles.csv: a user's role in a place, which is a class or an org. Its `id` is empty if it
 * has no usable `sourcedId`. A deleted row with an id may leave `user` and `place` empty.
 */
export interface Assignment extends RosterRecord {
  readonly user: string;
  readonly place: string;
  readonly role: Role;
  period: Period;
  /** Its `dateLastModified` in milliseconds, if that is an ISO 8601 time. */
  readonly modified?: number;
}

/** OneRoster's roles, as far as they differ in what they are given. */
export type Role = 'student' | 'teacher' | 'principal' | 'administrator' | 'other';
