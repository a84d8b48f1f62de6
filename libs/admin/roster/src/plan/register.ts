import type { Entry, Listing } from '../roster.js';

/**
 * What a roster says of an id. `deleted` is said outright and `dropped` by its absence from a bulk file;
 * `doubtful` may have been on a skipped row.
 */
export type Standing = 'present' | 'deleted' | 'dropped' | 'doubtful' | 'unknown';

/** The orgs, users or classes of a roster, seen against those that the tenant has. */
export class Register<R extends Entry> {
  readonly file: string;
  readonly rows: ReadonlyMap<string, R>;
  private readonly skipped: ReadonlySet<string | undefined>;
  /** A skipped row could have been about anything. */
  private readonly incomplete: boolean;

  constructor(
    private readonly listing: Listing<R>,
    private readonly exists: (id: string) => boolean,
  ) {
    this.file = listing.file;
    this.rows = new Map(listing.rows.map((row) => [row.id, row]));
    this.skipped = new Set(listing.skipped.map(({ id }) => id));
    this.incomplete = listing.skipped.some(({ id, ragged }) => id === undefined || (ragged === true && !exists(id)));
  }

  standingOf(id: string): Standing {
    const row = this.rows.get(id);
    if (row) return row.deleted ? 'deleted' : 'present';
    if (this.skipped.has(id)) return 'doubtful';
    if (!this.exists(id)) return 'unknown';
    if (this.listing.mode !== 'bulk') return 'present';
    return this.incomplete ? 'doubtful' : 'dropped';
  }

  isGone(id: string): boolean {
    const standing = this.standingOf(id);
    return standing === 'deleted' || standing === 'dropped';
  }

  /** Why a reference to the id leads nowhere; undefined if it is sound. */
  faultOf(column: string, id: string): string | undefined {
    const standing = this.standingOf(id);
    if (standing === 'present') return undefined;
    if (standing === 'deleted') return `${column} names a record that ${this.file} deletes`;
    return this.skipped.has(id) ? `${column} names a skipped row of ${this.file}` : `${column} is not in ${this.file}`;
  }
}
