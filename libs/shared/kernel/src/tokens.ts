import { hash } from 'node:crypto';
import { invalid } from './errors.js';
import { refuseLaterVersion } from './versions.js';

const VERSION = 1;
const DEFAULT_PAGE_SIZE = 100;
export const MAX_PAGE_SIZE = 1000;

/** Makes text opaque to callers, under a version. */
export function wrapToken(text: string): string {
  return Buffer.from(`${VERSION}:${text}`).toString('base64url');
}

/** The inverse of `wrapToken`; empty for what is no token. */
export function unwrapToken(field: string, token: string): string {
  const [, version, text = ''] = /^([1-9]\d{0,2}):(.*)$/s.exec(Buffer.from(token, 'base64url').toString()) ?? [];
  refuseLaterVersion(field, Number(version), VERSION);
  return text;
}

export interface PageRequest {
  readonly pageSize: number;
  readonly pageToken: string;
}

/** The page that a request asks for. A token holds the last item given, so any instance can give the next page. */
export class PageCursor {
  readonly size: number;
  /** The last item of the page before; empty on the first. */
  readonly after: string;
  private readonly prefix: string;

  /** `question` identifies the list, so that a token from another is refused. `item` is what its items look like. */
  constructor({ pageSize, pageToken }: PageRequest, question: string, item = /./s) {
    if (pageSize < 0) throw invalid(`pageSize ${pageSize} must not be negative`);
    this.size = Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
    this.prefix = `${hash('sha256', question).slice(0, 12)}:`;
    const text = unwrapToken('pageToken', pageToken);
    this.after = text.slice(this.prefix.length);
    if (pageToken && !(text.startsWith(this.prefix) && item.test(this.after))) {
      throw invalid(
        'pageToken is not from this list; pass the last nextPageToken and leave the other fields as they were',
      );
    }
  }

  /** For a list in the order of a rising number. */
  static numbered(request: PageRequest, question: string): PageCursor {
    return new PageCursor(request, question, /^\d{1,15}$/);
  }

  /** The page of `found`, which holds what follows `after`: one more than `size`, if there are that many. */
  cut<T>(found: readonly T[], keyOf: (item: T) => string | number): { items: T[]; nextPageToken: string } {
    const items = found.slice(0, this.size);
    const last = found.length > this.size ? items.at(-1) : undefined;
    return { items, nextPageToken: last === undefined ? '' : wrapToken(this.prefix + keyOf(last)) };
  }
}
