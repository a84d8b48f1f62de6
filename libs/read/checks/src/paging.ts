import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { PageCursor } from '#libs/shared/kernel';
import { MAX_MATCHES } from './lookups.js';

const KEEP_MS = 60_000;

export interface Page {
  readonly items: string[];
  readonly nextPageToken: string;
}

/** Pages through a sorted list. Every item comes once, even if the list changes between two pages. */
export class Pager extends PageCursor {
  page(sorted: readonly string[]): Page {
    const start = sorted.findIndex((item) => item > this.after);
    return this.cut(start < 0 ? [] : sorted.slice(start, start + this.size + 1), String);
  }
}

/** Keeps for a short time the whole result of a lookup that the index lacks, so that its later pages are cheap. */
@Injectable()
export class LookupResultCache {
  private readonly matches = new LRUCache<string, readonly string[]>({
    maxSize: 2 * MAX_MATCHES,
    sizeCalculation: (list) => list.length,
    ttl: KEEP_MS,
  });

  clear(): void {
    this.matches.clear();
  }

  /** `key` names the lookup and the state that it is of. */
  async page(pager: Pager, key: string, find: () => Promise<string[]>): Promise<Page> {
    const all = (pager.after && this.matches.get(key)) || (await find());
    const page = pager.page(all);
    if (page.nextPageToken) this.matches.set(key, all);
    return page;
  }
}
