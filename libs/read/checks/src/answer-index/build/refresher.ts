import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Database } from '#libs/infra/database';
import { encodeRef } from '#libs/infra/spicedb';
import { entry } from '#libs/shared/kernel';
import type { Log } from '#libs/shared/runtime';
import {
  type DueEntry,
  type IndexedPermission,
  type Lease,
  type List,
  type LookedUp,
  removeEntries,
  storeEntries,
  underLease,
} from '#libs/store/answer-index';
import { objectsWithoutTuples } from '#libs/store/event-log';
import { positionOf, type Snapshot } from '../../snapshot.js';
import { definitionOf } from '../definitions.js';
import { Forwarding } from './forwarding.js';
import { lookUpHolders, lookUpResources, lookUpWarnings } from './lookups.js';

/** No new lookup is begun after this long, so that the log is followed again soon. */
const BATCH_MS = 400;
const LISTS_REMEMBERED = 50_000;

/** A stored list's id. Null if the lookup found nothing, and undefined if its result cannot be stored. */
type ListId = string | null | undefined;

/** Makes the lookups of due entries at one snapshot, and stores them. Do not use it again after it has failed. */
export class Refresher {
  private readonly forwarding: Forwarding;
  private readonly listOfTarget = new LRUCache<string, Promise<ListId>>({
    maxSize: LISTS_REMEMBERED,
    sizeCalculation: () => 1,
  });

  constructor(
    readonly snapshot: Snapshot,
    private readonly database: Database,
    private readonly log: Log,
    private readonly signal: AbortSignal,
  ) {
    this.forwarding = new Forwarding(snapshot);
  }

  /** Refreshes as many of the entries as it gets to in a short while, and at least one. Returns how many. */
  async refresh(
    lease: Lease,
    permission: IndexedPermission,
    due: readonly DueEntry[],
    atOnce: number,
  ): Promise<number> {
    const lists: List[] = [];
    const listed = await this.lookUp(permission, due, atOnce, lists);
    const resources = [...listed].flatMap(([{ ofSubject, key }, list]) =>
      ofSubject || list === undefined ? [] : [key],
    );
    const warnings = await lookUpWarnings(this.snapshot, permission, resources);
    const warningsOf = new Map(resources.map((resource, at) => [resource, warnings[at]]));
    const trusted = await this.agreesWithCheck(permission, listed, lists);
    const found = [...listed].map(([it, list]): LookedUp => {
      const own = it.ofSubject ? [] : warningsOf.get(it.key);
      return { entry: it, result: trusted && list !== undefined && own ? { list, warnings: own } : undefined };
    });
    const deleted = await this.deletedAmong(found);
    const whole = await underLease(this.database, lease, async (sql) => {
      const stored = await storeEntries(sql, permission, found, lists, positionOf(this.snapshot));
      await removeEntries(sql, permission, deleted);
      return stored;
    });
    if (!whole) this.listOfTarget.clear();
    return found.length;
  }

  private async lookUp(
    permission: IndexedPermission,
    due: readonly DueEntry[],
    atOnce: number,
    lists: List[],
  ): Promise<Map<DueEntry, ListId>> {
    const { snapshot, signal } = this;
    const keep = (items: string[] | undefined): ListId => {
      if (!items?.length) return items && null;
      const id = randomUUID();
      lists.push({ id, items });
      return id;
    };
    const listOf = async ({ ofSubject, key }: DueEntry): Promise<ListId> => {
      if (ofSubject) return keep(await lookUpResources(snapshot, key, permission, signal));
      if (!definitionOf(snapshot.model, permission)?.listable) return undefined;
      const target = await this.forwarding.resolve({
        object: encodeRef(snapshot.tenant, key),
        name: permission.permission,
      });
      return entry(this.listOfTarget, `${target.object}#${target.name}`, () =>
        lookUpHolders(snapshot, target, signal).then(keep),
      );
    };
    const listed = new Map<DueEntry, ListId>();
    const [queue, until] = [due.values(), performance.now() + BATCH_MS];
    const work = async (): Promise<void> => {
      for (const next of queue) {
        listed.set(next, await listOf(next));
        if (performance.now() > until) return;
      }
    };
    const workers = Array.from({ length: snapshot.spicedb.embedded ? 1 : atOnce }, work);
    await Promise.allSettled(workers);
    await Promise.all(workers);
    return listed;
  }

  /** Checks one holder of the batch, as SpiceDB's lookups have been known to disagree. That also confirms the snapshot. */
  private async agreesWithCheck(
    { permission }: IndexedPermission,
    listed: ReadonlyMap<DueEntry, ListId>,
    lists: readonly List[],
  ): Promise<boolean> {
    const [sample] = lists;
    const [of] = [...listed].find(([, list]) => list === sample?.id) ?? [];
    const item = sample?.items[Math.floor(Math.random() * sample.items.length)];
    if (!of || !item) return this.snapshot.confirm(false).then(() => true);
    const [subject, resource] = of.ofSubject ? [of.key, item] : [item, of.key];
    const [holds] = await this.snapshot.holds([{ subject, permission, resource }]);
    if (holds !== false) return true;
    const { tenant } = this.snapshot;
    this.log.warn("SpiceDB's lookup contradicts its check, and is not indexed", { tenant, permission, resource });
    return false;
  }

  private async deletedAmong(found: readonly LookedUp[]): Promise<string[]> {
    const { tenant } = this.snapshot;
    const empty = found.filter(({ entry: { ofSubject }, result }) => !ofSubject && result?.list === null);
    const resources = new Map(empty.map(({ entry: { key } }) => [encodeRef(tenant, key), key]));
    if (resources.size === 0) return [];
    const gone = await objectsWithoutTuples(this.database, tenant, [...resources.keys()]);
    return gone.flatMap((object) => resources.get(object) ?? []);
  }
}
