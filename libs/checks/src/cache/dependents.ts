import { splitRef } from '#libs/kernel';
import { decodeRef, encodeRef, splitTuple } from '#libs/spicedb';
import type { Snapshot } from '../snapshot.js';
import type { Link } from './reach.js';

const MAX_READS = 100;
const MAX_DEPENDENTS = 2000;

/**
 * The objects that lean on some changed ones: a tutorial's lessons, and their sections. Undefined if there are many.
 *
 * The snapshot after the change is enough. An object that has since stopped leaning on one of them lost a link on
 * the way, which is a change too, and nearer to it.
 */
export function findDependents(
  snapshot: Snapshot,
  changed: readonly string[],
  links: readonly Link[],
): Promise<string[] | undefined> {
  const { spicedb, tenant, revision } = snapshot;
  const distinct = [...new Map(links.map((link) => [Object.values(link).join(' '), link])).values()];
  const linksTo = (object: string): Link[] => distinct.filter(({ toType }) => toType === splitRef(object).type);
  if (changed.flatMap(linksTo).length > MAX_READS) return Promise.resolve(undefined);
  return snapshot.confirmed(false, async () => {
    const found = new Set(changed.map((object) => encodeRef(tenant, object)));
    let reads = 0;
    for (const subject of found) {
      for (const { type, relation } of linksTo(subject)) {
        if (++reads > MAX_READS) return undefined;
        for await (const { tuples } of spicedb.read({ type, relation, subject: splitRef(subject) }, revision)) {
          for (const tuple of tuples) found.add(splitTuple(tuple).resource);
          if (found.size > MAX_DEPENDENTS) return undefined;
        }
      }
    }
    return [...found].flatMap((object) => decodeRef(tenant, object) ?? []);
  });
}
