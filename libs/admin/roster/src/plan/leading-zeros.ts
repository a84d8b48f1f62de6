import { entry, invalid } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Assignment, Roster, RosterFile, RosterRecord } from '../roster.js';
import { rowIdOf } from './claims.js';
import { partsOf } from './grants.js';
import type { Owned, TenantState } from './tenant-state.js';

/** `restore` takes 7 for the 007 that another file or an earlier import has. `as-written` keeps the two apart. */
export type LeadingZeros = 'restore' | 'as-written';

/** The id without its leading zeros, or undefined unless it is all digits. */
const numberIn = (id: string): string | undefined => (/^\d+$/.test(id) ? id.replace(/^0+(?=\d)/, '') : undefined);

function byNumber(ids: Iterable<string>): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const id of ids) {
    const number = numberIn(id);
    if (number !== undefined) entry(found, number, () => []).push(id);
  }
  return found;
}

/** Finds the ids of one table that are unknown as written, but known with more or fewer leading zeros. */
class IdSpellings {
  /** From an id as it is written to the id that is meant. */
  readonly meant = new Map<string, string>();
  private readonly listed: ReadonlySet<string>;
  private readonly known: ReadonlyMap<string, string[]>;

  constructor(
    table: RosterFile<RosterRecord>,
    private readonly inTenant: ReadonlyMap<string, Owned>,
    private readonly onFound: (file: string, line: number, column: string, candidates: number) => void,
  ) {
    this.listed = new Set([...table.rows.map(({ id }) => id), ...table.skipped.flatMap(({ id }) => id ?? [])]);
    const unlisted = [...inTenant.keys()].filter((id) => !this.listed.has(id));
    const imported = byNumber(unlisted.filter((id) => inTenant.get(id)?.ours));
    for (const { id, line } of table.rows) {
      const [twin, ...more] = (!inTenant.has(id) && imported.get(numberIn(id) ?? '')) || [];
      if (twin === undefined) continue;
      onFound(table.file, line, 'sourcedId', 1 + more.length);
      this.meant.set(id, twin);
    }
    this.known = byNumber([...this.listed, ...(table.mode === 'bulk' ? [] : unlisted)].map((id) => this.spell(id)));
  }

  spell(id: string): string {
    return this.meant.get(id) ?? id;
  }

  checkReference(file: string, line: number, column: string, id = ''): void {
    if (this.listed.has(id) || this.inTenant.has(id)) return;
    const [twin, ...more] = new Set(this.known.get(numberIn(id) ?? ''));
    if (twin === undefined) return;
    this.onFound(file, line, column, 1 + more.length);
    // For a record that is new, the longer spelling is the one that has not been through a spreadsheet.
    if (!this.inTenant.has(twin) && id.length > twin.length) this.meant.set(twin, id);
    else this.meant.set(id, twin);
  }

  respelled<R extends RosterRecord>(table: RosterFile<R>, references: (row: R) => Partial<R>): RosterFile<R> {
    return {
      ...table,
      rows: table.rows.map((row) => ({ ...row, id: this.spell(row.id), ...references(row) })),
      skipped: table.skipped.map((row) => ({ ...row, id: row.id && this.spell(row.id) })),
    };
  }
}

/** The numeric row ids in the source's claims. Only a delta file finds its claims by them. */
function rowIdsIn(state: TenantState, table: RosterFile<Assignment>, onUnits: boolean): Map<string, Owned> {
  const ids = new Map<string, Owned>();
  const ours = { ours: true };
  for (const grant of table.mode === 'delta' ? state.claims.grants() : []) {
    if ((partsOf(grant).on === 'unit') !== onUnits) continue;
    for (const id of state.claims.of(grant).map(rowIdOf)) if (numberIn(id) !== undefined) ids.set(id, ours);
  }
  return ids;
}

/** The roster as `choice` says to read it. Without one, throws if a spreadsheet seems to have dropped leading zeros. */
export function settleLeadingZeros(
  roster: Roster,
  state: TenantState,
  findings: Findings,
  choice?: LeadingZeros,
): Roster {
  if (choice === 'as-written') return roster;
  let found = false;
  const onFound = (file: string, line: number, column: string, candidates: number): void => {
    const cause = `${file}, line ${line}: ${column} differs only in its leading zeros from`;
    const remedy = 'export the files again, with ids as text';
    if (candidates > 1) throw invalid(`${cause} several known ids; ${remedy}, or pass --leading-zeros as-written`);
    if (!choice) {
      throw invalid(
        `${cause} an id in another file or an earlier import, as happens in a spreadsheet; ${remedy}. --leading-zeros restore takes them as the same id; --leading-zeros as-written as different ones`,
      );
    }
    findings.warnings.add(file, line, `${column} is read as the known id that differs only in its leading zeros`);
    found = true;
  };
  const orgs = new IdSpellings(roster.orgs, state.units, onFound);
  const users = new IdSpellings(roster.users, state.users, onFound);
  const classes = new IdSpellings(roster.classes, new Map([...state.courses, ...state.modules]), onFound);
  for (const { line, parent } of roster.orgs.rows)
    orgs.checkReference(roster.orgs.file, line, 'parentSourcedId', parent);
  for (const { line, school } of roster.classes.rows)
    orgs.checkReference(roster.classes.file, line, 'schoolSourcedId', school);
  for (const { line, orgs: named = [] } of roster.users.rows) {
    for (const org of named) orgs.checkReference(roster.users.file, line, 'orgSourcedIds', org);
  }
  const check = (
    table: RosterFile<Assignment>,
    places: IdSpellings,
    column: string,
  ): (() => RosterFile<Assignment>) => {
    const ownRows = table.mode === 'delta' ? table : { ...table, rows: [] };
    const own = new IdSpellings(ownRows, rowIdsIn(state, table, places === orgs), onFound);
    for (const { line, user, place } of table.rows) {
      users.checkReference(table.file, line, 'userSourcedId', user);
      places.checkReference(table.file, line, column, place);
    }
    return () => own.respelled(table, ({ user, place }) => ({ user: users.spell(user), place: places.spell(place) }));
  };
  const roles = check(roster.roles, orgs, 'orgSourcedId');
  const enrollments = check(roster.enrollments, classes, 'classSourcedId');
  if (!found) return roster;
  return {
    orgs: orgs.respelled(roster.orgs, ({ parent }) => ({ parent: parent && orgs.spell(parent) })),
    users: users.respelled(roster.users, (row) => ({ orgs: row.orgs?.map((org) => orgs.spell(org)) })),
    classes: classes.respelled(roster.classes, ({ school }) => ({ school: orgs.spell(school) })),
    roles: roles(),
    enrollments: enrollments(),
  };
}
