import type { Assignment, RosterFile, RosterRecord, SkippedRow } from '../roster.js';
import { type Claim, hasSharedId, nameWithDates, rowIdFor, rowIdOf } from './claims.js';
import { type Grant, partsOf } from './grants.js';
import type { PlanContext } from './plan-context.js';
import { type RecordIndex, trustedIdOf } from './record-index.js';
import { idsOnSeveralRows, withoutSuperseded } from './repeated-ids.js';

/** Stands for every place, or every user. */
const ANY = '';
const pair = (place: string, user: string): string => `${place}\t${user}`;

const matchesAny = (pairs: ReadonlySet<string>, place: string, user: string): boolean =>
  pairs.size > 0 && [pair(place, user), pair(ANY, user), pair(place, ANY), pair(ANY, ANY)].some((it) => pairs.has(it));

/** `shielded` means that the file would withdraw the claim, but a faulty row may be the one that makes it. */
export type Verdict = 'withdrawn' | 'shielded' | 'unmentioned';

/**
 * Decides which of the source's earlier claims one file withdraws by not asking for them again. A bulk file withdraws
 * them all, and a delta file those of the rows that it has. Claims without a row id are matched by place and user.
 */
export class RemovalScope {
  /** The ids of the usable rows; of the deleted ones; and of those that name no user or place. */
  private readonly ids = new Set<string>();
  private readonly deletedIds = new Set<string>();
  private readonly deletedByIdAlone = new Set<string>();
  /** `id, place, user` of the usable rows whose id several rows have. */
  private readonly sharedIdRows = new Set<string>();
  /** Places and users for which a delta file replaces every claim, and those for which it replaces claims without an id. */
  private readonly replaced = new Set<string>();
  private readonly replacedIfNoId = new Set<string>();
  /** The same for faulty rows: their ids, and the places and users for which they shield claims. */
  private readonly shieldedIds = new Set<string>();
  private readonly shielded = new Set<string>();
  private readonly shieldedIfNoId = new Set<string>();
  private readonly usersOnFaultyRows = new Set<string>();

  constructor(
    private readonly context: PlanContext,
    private readonly bulk: boolean,
    private readonly places: RecordIndex<RosterRecord>,
  ) {}

  /** The source's grants of the kinds that this file makes. */
  *heldGrants(): Generator<Grant> {
    for (const grant of this.context.state.claims.grants()) {
      if ((partsOf(grant).on === 'unit') === (this.places === this.context.orgs)) yield grant;
    }
  }

  /** The file lists all the places of this user. */
  replaceAllOf(user: string): void {
    this.replaced.add(pair(ANY, user));
  }

  /** Keeps the user's claims in one place, or without one, in every place. */
  shield(user: string, place = ANY): void {
    this.shielded.add(pair(place, user));
  }

  /** Whether a faulty row may be about this user. */
  hasFaultyRowFor(user: string): boolean {
    return this.usersOnFaultyRows.has(user) || (this.bulk && this.usersOnFaultyRows.has(ANY));
  }

  /** `stillWanted` says that a row asks for the same grant now, under another claim. */
  verdictOn(grant: Grant, claim: Claim, stillWanted: boolean): Verdict {
    const { place, user } = partsOf(grant);
    if (this.context.users.isGone(user) || this.places.isGone(place)) return 'withdrawn';
    const [id, exact] = [rowIdOf(claim), pair(place, user)];
    const hasRow = hasSharedId(claim)
      ? this.deletedByIdAlone.has(id) || this.sharedIdRows.has(`${id}\t${exact}`)
      : this.ids.has(id);
    if (hasRow) return this.bulk && this.shieldedIds.has(id) ? 'shielded' : 'withdrawn';
    if (this.bulk) {
      if (id === '' && stillWanted) return this.shieldedIfNoId.has(exact) ? 'shielded' : 'withdrawn';
      const byOwnRow = id === '' ? matchesAny(this.shieldedIfNoId, place, user) : this.shieldedIds.has(id);
      return byOwnRow || matchesAny(this.shielded, place, user) ? 'shielded' : 'withdrawn';
    }
    if (!matchesAny(this.replaced, place, user) && !(id === '' && this.replacesClaimsWithoutId(grant, stillWanted))) {
      return this.context.users.statusOf(user) === 'uncertain' ? 'shielded' : 'unmentioned';
    }
    const isShielded = this.shieldedIfNoId.has(exact) || this.shielded.has(exact);
    return isShielded || (this.replaced.has(pair(ANY, user)) && this.shielded.has(pair(ANY, user)))
      ? 'shielded'
      : 'withdrawn';
  }

  /** A claim without an id may stand for rows that a delta file does not have, so a row that keeps the grant leaves it. */
  private replacesClaimsWithoutId(grant: Grant, stillWanted: boolean): boolean {
    const { place, user } = partsOf(grant);
    if (this.replacedIfNoId.has(pair(place, user)) && !stillWanted) return true;
    return (
      this.deletedIds.size > 0 && this.context.state.claims.of(grant).some((it) => this.deletedIds.has(rowIdOf(it)))
    );
  }

  /** Notes what each row withdraws or shields. Yields the rows whose user and place exist, and deleted ones. */
  *usableRows(table: RosterFile<Assignment>, placeColumn: string): Generator<{ row: Assignment; claim: Claim }> {
    const { users, findings } = this.context;
    const held = this.heldIds(table);
    const rows = withoutSuperseded(table);
    const shared = new Set([...idsOnSeveralRows(rows), ...(this.bulk ? [] : held.shared)]);
    for (const row of table.skipped) this.addFaultyRow(row, held.all);
    for (const row of rows) {
      const { user, place, period, line } = row;
      const id = rowIdFor(row.id);
      const deleted = row.deleted || users.statusOf(user) === 'deleted' || this.places.statusOf(place) === 'deleted';
      const fault = deleted
        ? undefined
        : (users.faultOf('userSourcedId', user) ?? this.places.faultOf(placeColumn, place));
      if (fault) {
        findings.skipped.add(table.file, line, fault);
        this.addFaultyRow({ id: row.id || undefined, user, place }, held.all);
        continue;
      }
      const idAlone = user === '' || place === '';
      if (idAlone && held.all.has('') && !held.all.has(id) && !this.bulk) {
        findings.skipped.add(
          table.file,
          line,
          'it names only its own id, which earlier imports did not store; import a bulk file',
        );
        continue;
      }
      const isShared = id === '' || shared.has(id);
      if (isShared && !deleted) {
        findings.warnings.add(
          table.file,
          line,
          'sourcedId is missing or not unique, so a delta file cannot move this row',
        );
      }
      if (id !== '') this.ids.add(id);
      if (id !== '' && deleted) this.deletedIds.add(id);
      if (idAlone) this.deletedByIdAlone.add(id);
      else if (id !== '' && isShared) this.sharedIdRows.add(`${id}\t${pair(place, user)}`);
      // A row for next term does not end this term's claim, unless its id says that it is the same row.
      if (!this.bulk && !idAlone && (deleted || period.timing !== 'future')) {
        (id === '' ? this.replaced : this.replacedIfNoId).add(pair(place, user));
      }
      const claim = { name: isShared ? nameWithDates(id, period) : id, period };
      yield { row: deleted ? { ...row, deleted } : row, claim };
    }
  }

  /** The row ids in the source's claims. A bulk file without faulty rows does not need them, and they take memory. */
  private heldIds(table: RosterFile<Assignment>): { all: Set<string>; shared: Set<string> } {
    const [all, shared] = [new Set<string>(), new Set<string>()];
    if (this.bulk && table.skipped.length === 0) return { all, shared };
    for (const grant of this.heldGrants()) {
      for (const claim of this.context.state.claims.of(grant)) {
        all.add(rowIdOf(claim));
        if (hasSharedId(claim)) shared.add(rowIdOf(claim));
      }
    }
    return { all, shared };
  }

  private addFaultyRow(row: SkippedRow, heldIds: ReadonlySet<string>): void {
    const { place = ANY, user = ANY, ragged } = row;
    const id = trustedIdOf(row, (it) => heldIds.has(rowIdFor(it)));
    const where = this.places.statusOf(place) === 'unknown' ? ANY : place;
    const who = this.context.users.statusOf(user) === 'unknown' ? ANY : user;
    const shifted = ragged === true && (where === ANY || who === ANY);
    this.usersOnFaultyRows.add(shifted ? ANY : who);
    // Without an id of its own, the row could be any that agrees with those of its cells that name something.
    const possible = shifted ? pair(ANY, ANY) : pair(where, who);
    if (id === undefined) return void this.shielded.add(possible);
    this.shieldedIds.add(rowIdFor(id));
    if (!heldIds.has(rowIdFor(id))) this.shieldedIfNoId.add(shifted ? possible : pair(place, user));
  }
}
