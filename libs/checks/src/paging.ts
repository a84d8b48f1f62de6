import { hash } from 'node:crypto';
import { invalid } from '#libs/kernel';

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;

export interface PageRequest {
  readonly pageSize: number;
  readonly pageToken: string;
}

/**
 * Pages through a sorted list. A token holds the last item given, so every item comes once even if the list
 * changes in between, and any instance can give the next page.
 */
export class Pager {
  private readonly size: number;
  private readonly prefix: string;
  private readonly after: string;

  /** `question` identifies the lookup, so that a token from another is refused. */
  constructor({ pageSize, pageToken }: PageRequest, question: string) {
    if (pageSize < 0) throw invalid(`pageSize ${pageSize} must not be negative`);
    this.size = Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
    this.prefix = `1:${hash('sha256', question).slice(0, 12)}:`;
    const token = Buffer.from(pageToken, 'base64url').toString();
    if (pageToken && !token.startsWith(this.prefix)) {
      throw invalid(
        'pageToken is not from this lookup; pass the last nextPageToken and leave the other fields as they were',
      );
    }
    this.after = token.slice(this.prefix.length);
  }

  page(sorted: readonly string[]): { items: string[]; nextPageToken: string } {
    const start = sorted.findIndex((item) => item > this.after);
    const items = start < 0 ? [] : sorted.slice(start, start + this.size);
    const more = start >= 0 && start + this.size < sorted.length;
    return { items, nextPageToken: more ? Buffer.from(this.prefix + items.at(-1)).toString('base64url') : '' };
  }
}
