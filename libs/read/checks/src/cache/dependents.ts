import { chunks, splitRef } from '#libs/shared/kernel';
import { decodeRef, encodeRef, MAX_UPDATES, splitTuple, type TupleFilter } from '#libs/infra/spicedb';
import type { Snapshot } from '../snapshot.js';
import type { Link } from './schema-dependencies.js';

const MAX_READS = 100;
const READS_AT_ONCE = 16;

export interface Search {
  readonly changed: ReadonlySet<string>;
  readonly links: ReadonlySet<Link>;
  /** The search gives up when it has found more objects than this. */
  readonly most: number;
  /** It also gives up if it would take more reads than this. */
  readonly mostReads?: number;
}

function filtersOf(links: Iterable<Link>, object: string): TupleFilter[] {
  const subject = splitRef(object);
  return [...links]
    .filter(({ toType }) => toType === subject.type)
    .map((link) =>
      'toRelation' in link
        ? { subject: { ...subject, relation: link.toRelation } }
        : { type: link.type, relation: link.relation, subject },
    );
}

/**
 * The objects whose answers depend on some changed ones, such as a tutorial's lessons and their sections. Undefined if
 * there are too many.
 *
 * It is enough to search the snapshot after the change. If an object no longer depends on a changed one, then a link
 * between the two was removed, and the search from that link finds it.
 */
export async function findDependents(
  snapshot: Snapshot,
  { changed, links, most, mostReads = MAX_READS }: Search,
): Promise<string[] | undefined> {
  const { spicedb, tenant, revision } = snapshot;
  const found = new Set([...changed].map((object) => encodeRef(tenant, object)));
  const follow = async (filter: TupleFilter): Promise<void> => {
    for await (const { tuples } of spicedb.read(filter, revision, Math.min(most, MAX_UPDATES))) {
      for (const tuple of tuples) found.add(splitTuple(tuple).resource);
      if (found.size > most) return;
    }
  };
  for (let [followed, reads] = [0, 0]; followed < found.size;) {
    const filters = [...found].slice(followed).flatMap((object) => filtersOf(links, object));
    followed = found.size;
    if ((reads += filters.length) > mostReads) return undefined;
    for (const part of chunks(filters, READS_AT_ONCE)) {
      await Promise.all(part.map(follow));
      if (found.size > most) return undefined;
    }
  }
  await snapshot.confirm(false);
  return [...found].flatMap((object) => decodeRef(tenant, object) ?? []);
}
