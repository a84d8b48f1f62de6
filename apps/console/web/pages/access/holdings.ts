/** One subject's permissions on one resource. */
export interface Holding {
  readonly subject: string;
  readonly resource: string;
  readonly permissions: readonly string[];
}

/** One page of the sorted matches of a permission. */
export type Lookup = (permission: string, pageToken: string) => Promise<{ matches: string[]; nextPageToken: string }>;

/** Lookups in flight at once. A type can have dozens of permissions, and the server has real checks to answer. */
const AT_ONCE = 4;

interface Column {
  readonly permission: string;
  /** In descending order, so that the next one is popped. */
  matches: string[];
  /** Undefined after the last page. */
  pageToken?: string;
}

/**
 * Joins one lookup per permission into rows: each match with all the permissions that found it. The lookups are
 * sorted alike, so a row is whole as soon as it is given, and pages are fetched only as rows are taken.
 */
export async function* joinLookups(
  permissions: readonly string[],
  lookup: Lookup,
): AsyncGenerator<[match: string, permissions: string[]]> {
  const columns = permissions.map((permission): Column => ({ permission, matches: [], pageToken: '' }));
  const refill = async (column: Column): Promise<void> => {
    const { matches, nextPageToken } = await lookup(column.permission, column.pageToken ?? '');
    column.matches = matches.toReversed();
    column.pageToken = nextPageToken || undefined;
  };
  for (;;) {
    const drained = columns.filter(({ matches, pageToken }) => matches.length === 0 && pageToken !== undefined);
    if (drained.length > 0) {
      await Promise.all(drained.slice(0, AT_ONCE).map(refill));
      continue;
    }
    const [next] = columns.flatMap(({ matches }) => matches.slice(-1)).sort();
    if (next === undefined) return;
    const holding = columns.filter(({ matches }) => matches.at(-1) === next);
    for (const { matches } of holding) matches.pop();
    yield [next, holding.map(({ permission }) => permission)];
  }
}
