import { entry } from '#libs/shared/kernel';
import type { Class, Org, Assignment, User } from '../roster.js';
import { choice, FLAGS, HOMEROOM, id, isExtension, optional, roleOf, skip, usableId, vocabulary } from './cells.js';
import { DAY_NUMBER, type Readings } from './dates.js';
import { fold } from './header.js';
import { ALWAYS, type PeriodReader } from './periods.js';
import type { SharedIdFinder } from './shared-ids.js';
import type { Layout } from './roster-file.js';

const ORG_TYPES = vocabulary([[true, 'department school district local state national']]);

/** A ragged row shows that it has shifted only in a cell that has few valid values. */
const SHIFTED =
  'its cells do not line up with the header; put quotes around cells that hold a delimiter or a line break';

export const ORGS: Layout<'type' | 'parentSourcedId', Org> = {
  table: 'orgs',
  required: ['sourcedId'],
  optional: ['type', 'parentSourcedId'],
  read(row, deleted) {
    const type = row.get('type');
    if (row.ragged && row.has('type') && !ORG_TYPES.has(fold(type)) && !isExtension(type)) skip(SHIFTED);
    const parent = row.has('parentSourcedId') ? optional(row, 'parentSourcedId') : undefined;
    const org = id(row, 'sourcedId');
    // Some systems mark the top of the tree by making it its own parent.
    return { line: row.line, id: org, deleted, parent: parent === org ? '' : parent };
  },
};

/** In 1.2, roles.csv has taken over `role` and `orgSourcedIds`, so `roleColumns` says whether to look for them. */
export function users(
  roleColumns: 'required' | 'optional' | 'ignored',
  sharedIds: SharedIdFinder,
): Layout<'enabledUser' | 'role' | 'orgSourcedIds', User> {
  const columnsIf = (use: typeof roleColumns): ('role' | 'orgSourcedIds')[] =>
    use === roleColumns ? ['role', 'orgSourcedIds'] : [];
  return {
    table: 'users',
    required: ['sourcedId', ...columnsIf('required')],
    optional: ['enabledUser', ...columnsIf('optional')],
    aliases: { orgsourcedid: 'orgSourcedIds', enabled: 'enabledUser' },
    read(row, deleted, warn) {
      const user = { line: row.line, id: id(row, 'sourcedId'), deleted };
      sharedIds.add(user, row);
      if (deleted) return user;
      const enabled = choice(row, 'enabledUser', FLAGS, 'true or false');
      if (!row.has('role') || !row.has('orgSourcedIds')) {
        return enabled === undefined && row.ragged && row.has('enabledUser') ? skip(SHIFTED) : { ...user, enabled };
      }
      const role = roleOf(row.get('role'));
      if (!role && (row.ragged || (enabled === undefined && row.get('role') === ''))) skip(SHIFTED);
      if (!role) warn("role is none of OneRoster's, so the base role stays as it is");
      const orgs = optional(row, 'orgSourcedIds').split(/[,;]/);
      return { ...user, enabled, role, orgs: orgs.map((org) => org.trim()).filter(Boolean) };
    },
  };
}

export const CLASSES: Layout<'schoolSourcedId' | 'classType', Class> = {
  table: 'classes',
  required: ['sourcedId', 'schoolSourcedId'],
  optional: ['classType'],
  read(row, deleted, warn) {
    const type = optional(row, 'classType');
    const homeroom = isExtension(type) ? false : HOMEROOM.get(fold(type));
    if (homeroom === undefined && !deleted) {
      if (row.ragged && (row.has('classType') || row.get('schoolSourcedId') === '')) skip(SHIFTED);
      if (type !== '') warn('classType is not homeroom or scheduled, so no tag is made or removed');
    }
    return { line: row.line, id: id(row, 'sourcedId'), deleted, school: optional(row, 'schoolSourcedId'), homeroom };
  },
};

const ISO_TIME = /^\d{4}-\d\d-\d\d/;

export type PlaceColumn = 'classSourcedId' | 'orgSourcedId';

/** enrollments.csv places users in classes, and roles.csv in orgs. */
export function assignments(
  table: 'enrollments' | 'roles',
  periods: PeriodReader,
): Layout<PlaceColumn | 'userSourcedId' | 'role' | 'beginDate' | 'endDate', Assignment> {
  const place = table === 'roles' ? 'orgSourcedId' : 'classSourcedId';
  // These files are by far the longest, and name each user and place many times.
  const ids = new Map<string, string>();
  const shared = (text: string): string => entry(ids, text, () => text);
  return {
    table,
    required: ['sourcedId', place, 'userSourcedId', 'role'],
    optional: ['beginDate', 'endDate'],
    aliases: { startdate: 'beginDate' },
    about: (row) => ({ user: row.get('userSourcedId'), place: row.get(place) }),
    read(row, deleted, warn) {
      const dateIn = (column: 'beginDate' | 'endDate'): Readings | undefined => {
        const text = optional(row, column);
        if (text === '' || deleted) return undefined;
        if (DAY_NUMBER.test(text)) warn(`${column} is a number, and read as a spreadsheet's count of days from 1900`);
        return periods.readDate(text) ?? skip(`${column} is not a date; write it as YYYY-MM-DD`);
      };
      const own = usableId(row, 'sourcedId');
      // Deleting needs nothing but the row's own id.
      const reference = deleted && own !== '' ? usableId : id;
      const modified = row.isText('dateLastModified') ? row.get('dateLastModified') : '';
      const assignment: Assignment = {
        line: row.line,
        id: own,
        deleted,
        user: shared(reference(row, 'userSourcedId')),
        place: shared(reference(row, place)),
        role: roleOf(row.get('role')) ?? (deleted ? 'other' : skip("role is none of OneRoster's")),
        period: ALWAYS,
        modified: (ISO_TIME.test(modified) && Date.parse(modified)) || undefined,
      };
      periods.assign(assignment, dateIn('beginDate'), dateIn('endDate'), warn);
      return assignment;
    },
  };
}
