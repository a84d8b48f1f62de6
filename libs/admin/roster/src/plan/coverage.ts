import type { Findings } from '../findings.js';
import type { Entry, Listing, Placement, SkippedRow } from '../roster.js';
import type { Register } from './register.js';

const ANY = '';
const pair = (place: string, user: string): string => `${place}\t${user}`;

/** Which earlier grants a file withdraws by not asking for them again. */
export class Coverage {
  private readonly restated = new Set<string>();
  private readonly doubted = new Set<string>();
  private readonly doubtedUsers = new Set<string>();

  constructor(
    private readonly bulk: boolean,
    private readonly places: Register<Entry>,
    private readonly users: Register<Entry>,
  ) {}

  /** The file says all there is to say about the user in this place, or without one, in every place. */
  restate(user: string, place = ANY): void {
    if (!this.bulk) this.restated.add(pair(place, user));
  }

  /** Shields whatever a row could have been about, had it been readable. */
  doubt({ place = ANY, user = ANY, ragged }: SkippedRow): void {
    const known = (register: Register<Entry>, id: string): string => (register.standingOf(id) === 'unknown' ? ANY : id);
    const [where, who] = [known(this.places, place), known(this.users, user)];
    const vague = ragged === true && (where === ANY || who === ANY);
    this.doubted.add(vague ? pair(ANY, ANY) : pair(where, who));
    this.doubtedUsers.add(vague ? ANY : who);
  }

  /** Whether a skipped row could have been about this user. */
  doubts(user: string): boolean {
    return this.doubtedUsers.has(user) || (this.bulk && this.doubtedUsers.has(ANY));
  }

  verdictOn(place: string, user: string): 'withdrawn' | 'shielded' | 'unmentioned' {
    const [exactly, ofUser] = [pair(place, user), pair(ANY, user)];
    if (!this.bulk && !this.restated.has(exactly) && !this.restated.has(ofUser)) return 'unmentioned';
    // A delta file says a thing only once, so there a vague doubt does not outweigh a clear row.
    const doubts = this.bulk ? [exactly, ofUser, pair(place, ANY), pair(ANY, ANY)] : [exactly];
    if (this.restated.has(ofUser)) doubts.push(ofUser);
    return doubts.some((it) => this.doubted.has(it)) ? 'shielded' : 'withdrawn';
  }

  /** Notes what each row covers, and yields those whose references hold. */
  *sift(listing: Listing<Placement>, placeColumn: string, findings: Findings): Generator<Placement> {
    for (const row of listing.skipped) this.doubt(row);
    for (const row of listing.rows) {
      const { user, place } = row;
      const retired =
        row.deleted || this.users.standingOf(user) === 'deleted' || this.places.standingOf(place) === 'deleted';
      const fault = retired
        ? undefined
        : (this.users.faultOf('userSourcedId', user) ?? this.places.faultOf(placeColumn, place));
      if (fault) {
        findings.skipped.add(listing.file, row.line, fault);
        this.doubt(row);
        continue;
      }
      // Next term's row does not end this term's.
      if (retired || row.timing !== 'future') this.restate(user, place);
      yield retired ? { ...row, deleted: true } : row;
    }
  }
}
