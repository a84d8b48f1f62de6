/** What Hallpass keeps of a OneRoster package: ids, roles and dates. No name, address or password gets this far. */
export interface Roster {
  readonly orgs: Listing<Org>;
  readonly users: Listing<User>;
  /** Only in 1.2, where it replaces the role and orgs of `users`. */
  readonly roles: Listing<Placement>;
  readonly classes: Listing<Class>;
  readonly enrollments: Listing<Placement>;
}

/** A bulk file is the whole truth, a delta file speaks only of its rows, and an absent one changes nothing. */
export type Mode = 'bulk' | 'delta' | 'absent';

export interface Listing<R> {
  readonly file: string;
  readonly mode: Mode;
  readonly rows: readonly R[];
  readonly skipped: readonly SkippedRow[];
}

/** What a skipped row seemed to be about. None of it may be removed for want of that row. */
export interface SkippedRow {
  readonly id?: string;
  readonly user?: string;
  readonly place?: string;
  /** Its cells do not line up with the header, so they may not be what they seem. */
  readonly ragged?: boolean;
}

export interface Entry {
  readonly line: number;
  readonly id: string;
  readonly deleted: boolean;
}

export interface Org extends Entry {
  /** Empty at the top of the tree; undefined if the file does not say. */
  readonly parent?: string;
}

export interface User extends Entry {
  readonly enabled?: boolean;
  /** Undefined if the file does not say, or in no known way. */
  readonly role?: Role;
  /** Undefined if the file has no such column. */
  readonly orgs?: readonly string[];
}

export interface Class extends Entry {
  readonly school: string;
  readonly homeroom?: boolean;
}

/** A user's role in a class or an org. Its `id` is kept only if the row has a status. */
export interface Placement extends Entry {
  readonly user: string;
  readonly place: string;
  readonly role: Role;
  /** Where its dates lie from the day of the import. */
  timing: 'current' | 'ended' | 'future';
}

/** OneRoster's roles, as far as they differ in what they are given. */
export type Role = 'student' | 'teacher' | 'principal' | 'administrator' | 'other';
