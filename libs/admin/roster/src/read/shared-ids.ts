import { entry, invalid } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { RosterFile, User } from '../roster.js';
import type { Row } from './row.js';

export type SharedIdChoice = 'skip' | 'merge';

/** These tell people apart. They are compared while the file is read, and go no further. */
const NAME_COLUMNS = ['username', 'givenname', 'familyname'];
/** One person may have an address at each school, so this is compared only on rows without names. */
const FALLBACK_COLUMN = 'email';

/** Finds the ids that users.csv gives to more than one person. Read as one user, each would get the other's access. */
export class SharedIdFinder {
  private readonly seen = new Map<string, { line: number; cells: string[] }>();
  /** Two lines for each such id. */
  private readonly shared = new Map<string, [number, number]>();

  add({ id, line }: User, row: Row<string>): void {
    const names = NAME_COLUMNS.map((column) => row.folded(column));
    const cells = [...names, names.some(Boolean) ? '' : row.folded(FALLBACK_COLUMN)];
    const first = entry(this.seen, id, () => ({ line, cells }));
    for (const [index, cell] of cells.entries()) {
      first.cells[index] ||= cell;
      if (cell !== '' && first.cells[index] !== cell)
        entry(this.shared, id, (): [number, number] => [first.line, line]);
    }
  }

  /** The file as `choice` says to read it. Throws if it needs a choice and has none. */
  settle(users: RosterFile<User>, choice: SharedIdChoice | undefined, findings: Findings): RosterFile<User> {
    const live = users.rows.filter(({ id, deleted }) => !deleted && this.shared.has(id));
    const lines = live[0] && this.shared.get(live[0].id);
    if (!lines || choice === 'merge') return users;
    if (!choice) {
      throw invalid(
        `${users.file}, lines ${lines.join(' and ')}: two different people have the same sourcedId; give each their own. --shared-ids skip leaves such ids as they are in the tenant; --shared-ids merge takes the rows as one person`,
      );
    }
    const ids = new Set(live.map(({ id }) => id));
    for (const { id, line } of users.rows) {
      if (ids.has(id)) findings.skipped.add(users.file, line, 'two different people have this sourcedId');
    }
    const skipped = [...users.skipped, ...[...ids].map((id) => ({ id }))];
    return { ...users, rows: users.rows.filter(({ id }) => !ids.has(id)), skipped };
  }
}
