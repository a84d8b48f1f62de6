import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { encodeRef } from '#libs/infra/spicedb';
import { assertWanted } from '#libs/shared/kernel';
import { entriesAfter, type EntryKey, type IndexedPermission, wantedPermissions } from '#libs/store/answer-index';
import { CacheEpochs } from '../cache/cache-epochs.js';
import { MAX_MATCHES } from '../lookups.js';
import type { Snapshot } from '../snapshot.js';
import { Snapshots } from '../snapshots.js';
import { Forwarding } from './build/forwarding.js';
import { lookUpHolders, lookUpResources, lookUpWarnings } from './build/lookups.js';
import { IndexReader } from './index-reader.js';

const ENTRIES_PER_SNAPSHOT = 200;
const WHOLE_LIST = { after: '', count: MAX_MATCHES, mostChanged: MAX_MATCHES };

/** An entry of the index that would give an answer other than SpiceDB's. */
export interface WrongEntry extends EntryKey {
  readonly type: string;
  readonly permission: string;
}

/** Compares a tenant's index with SpiceDB, by making each stored lookup again. */
@Injectable()
export class IndexComparer {
  constructor(
    private readonly database: Database,
    private readonly snapshots: Snapshots,
    private readonly epochs: CacheEpochs,
    private readonly index: IndexReader,
  ) {}

  /** What the index knows to be outdated is left out, as no read would use it. */
  async compare(tenant: string, onProgress: (compared: number) => void, signal?: AbortSignal): Promise<WrongEntry[]> {
    const wrong: WrongEntry[] = [];
    let compared = 0;
    for (const permission of await wantedPermissions(this.database, tenant)) {
      for (let after: EntryKey | undefined = { ofSubject: false, key: '' }; after;) {
        assertWanted(signal);
        const entries: EntryKey[] = await entriesAfter(this.database, permission, after, ENTRIES_PER_SNAPSHOT);
        if (entries.length > 0)
          wrong.push(
            ...(await this.snapshots.withNewest(tenant, (snapshot) => this.wrongAmong(snapshot, permission, entries))),
          );
        onProgress((compared += entries.length));
        after = entries.at(-1);
      }
    }
    return wrong;
  }

  private async wrongAmong(
    snapshot: Snapshot,
    { type, permission }: IndexedPermission,
    entries: EntryKey[],
  ): Promise<WrongEntry[]> {
    const epoch = await this.epochs.caughtUpTo(snapshot);
    if (!epoch) return [];
    const name = { type, permission };
    const forwarding = new Forwarding(snapshot);
    let last: { target: string; holders: string[] | undefined } | undefined;
    const holdersOf = async (resource: string): Promise<string[] | undefined> => {
      const resolved = await forwarding.resolve({ object: encodeRef(snapshot.tenant, resource), name: permission });
      const target = `${resolved.object}#${resolved.name}`;
      if (last?.target !== target) last = { target, holders: await lookUpHolders(snapshot, resolved) };
      return last.holders;
    };
    const resources = entries.flatMap(({ ofSubject, key }) => (ofSubject ? [] : [key]));
    const warnings = await lookUpWarnings(snapshot, name, resources);
    const wrong: WrongEntry[] = [];
    for (const { ofSubject, key } of entries) {
      const stored = await this.index.listed(snapshot, epoch, { ...name, ofSubject, key }, WHOLE_LIST);
      if (!stored) continue;
      const actual = await (ofSubject ? lookUpResources(snapshot, key, name) : holdersOf(key));
      const changed = new Set(stored.changed);
      const spell = (items?: string[]): string | undefined => items?.filter((it) => !changed.has(it)).join('\t');
      const warned = ofSubject || String(stored.warnings ?? []) === String(warnings[resources.indexOf(key)]);
      if (spell(stored.items) !== spell(actual) || !warned) wrong.push({ ...name, ofSubject, key });
    }
    await snapshot.confirm(false);
    return wrong;
  }
}
