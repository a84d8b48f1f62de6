import { PageCursor } from '#libs/kernel';

export type { PageRequest } from '#libs/kernel';

/** Pages through a sorted list. Every item comes once, even if the list changes between two pages. */
export class Pager extends PageCursor {
  page(sorted: readonly string[]): { items: string[]; nextPageToken: string } {
    const start = sorted.findIndex((item) => item > this.after);
    return this.cut(start < 0 ? [] : sorted.slice(start, start + this.size + 1), String);
  }
}
