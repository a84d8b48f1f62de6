import { splitRef } from '#libs/kernel';
import { decodeRef, encodeRef, MAX_UPDATES, splitTuple, type TupleFilter } from '#libs/spicedb';
import type { Snapshot } from '../snapshot.js';
import type { Link } from './reach.js';

const MAX_READS = 100;

export interface Search {
  readonly changed: ReadonlySet<string>;
  readonly links: ReadonlySet<Link>;
  /** With more dependents than this, it is not worth going on. */
  readonly most: number;
}

function filterOf(link: Link, object: string): TupleFilter {
  const subject = splitRef(object);
  return 'toRelation' in link
    ? { subject: { ...subject, relation: link.toRelation } }
    : { type: link.type, relation: link.relation, subject };
}

/**
 * The objects that lean on some changed ones: a tutorial's lessons, and their sections. Undefined if there are many.
 *
 * The snapshot after the change is enough. An object that has since stopped leaning on one of them lost a link on
 * the way, which is a change too, and nearer to it.
 */
export function findDependents(snapshot: Snapshot, { changed, links, most }: Search): Promise<string[] | undefined> {
  const { spicedb, tenant, revision } = snapshot;
  const linksTo = (object: string): Link[] => [...links].filter(({ toType }) => toType === splitRef(object).type);
  if ([...changed].flatMap(linksTo).length > MAX_READS) return Promise.resolve(undefined);
  return snapshot.confirmed(false, async () => {
    const found = new Set([...changed].map((object) => encodeRef(tenant, object)));
    let reads = 0;
    for (const object of found) {
      for (const link of linksTo(object)) {
        if (++reads > MAX_READS) return undefined;
        for await (const { tuples } of spicedb.read(filterOf(link, object), revision, Math.min(most, MAX_UPDATES))) {
          for (const tuple of tuples) found.add(splitTuple(tuple).resource);
          if (found.size > most) return undefined;
        }
      }
    }
    return [...found].flatMap((object) => decodeRef(tenant, object) ?? []);
  });
}
