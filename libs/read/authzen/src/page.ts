import { hash } from 'node:crypto';
import { invalid, quote, refuseLaterVersion } from '#libs/shared/kernel';
import { type Members, objectAt, textAt } from './request.js';

export const MAX_LIMIT = 1000;

const TOKEN = /^1\.([0-9a-f]{12})\.([1-9]\d{0,3})\.([\w-]+)$/;

/** The page that a search asks for. A token carries the limit, since follow-ups may leave it out. */
export class Page {
  readonly limit: number;
  /** CheckService's page token; empty on the first page. */
  readonly after: string = '';
  private readonly search: string;

  constructor(request: Members, question: readonly string[]) {
    const page = objectAt('page', request.page ?? {});
    const limit = page.limit ?? 0;
    if (typeof limit !== 'number' || !Number.isInteger(limit) || limit < 0)
      throw invalid(`page.limit ${quote(limit)} must be a whole number, 0 or more`);
    this.limit = Math.min(limit || MAX_LIMIT, MAX_LIMIT);
    this.search = hash('sha256', JSON.stringify(question)).slice(0, 12);

    const token = textAt('page.token', page.token ?? '');
    if (token === '') return;
    refuseLaterVersion('page.token', Number(/^(\d{1,3})\./.exec(token)?.[1]));
    const [, search, firstLimit, after = ''] = TOKEN.exec(token) ?? [];
    if (search !== this.search || (limit > 0 && this.limit !== Number(firstLimit)))
      throw invalid('page.token is not from this search; pass the last next_token and change nothing else');
    this.limit = Math.min(Number(firstLimit), MAX_LIMIT);
    this.after = after;
  }

  tokenFor(nextPageToken: string): string {
    return nextPageToken && `1.${this.search}.${this.limit}.${nextPageToken}`;
  }
}
