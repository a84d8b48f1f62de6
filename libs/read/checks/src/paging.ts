import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { PageCursor, type PageRequest } from '#libs/shared/kernel';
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

/** Keeps the whole result of a lookup for a short time, so that its later pages need not ask SpiceDB again. */
@Injectable()
export class LookupResultCache {
  private readonly matches = new LRUCache<string, readonly string[]>({
    maxSize: 2 * MAX_MATCHES,
    sizeCalculation: (list) => list.length,
    ttl: KEEP_MS,
  });

  /** A page token is valid only for the same `lookup`. A kept result is used again only while `state` is the same. */
  async page(
    request: PageRequest,
    lookup: readonly (string | boolean)[],
    state: string,
    find: () => Promise<string[]>,
  ): Promise<Page> {
    const pager = new Pager(request, lookup.join('\t'));
    const key = [state, ...lookup].join('\t');
    const all = (request.pageToken && this.matches.get(key)) || (await find());
    const page = pager.page(all);
    if (page.nextPageToken) this.matches.set(key, all);
    return page;
  }
}
