import { exhausted } from './errors.js';

/** Lends each of a few things to one task at a time, and sheds the tasks that would wait behind too many. */
export class Pool<T> {
  private readonly idle: T[];
  private readonly waiting: ((item: T) => void)[] = [];

  constructor(
    readonly items: readonly T[],
    private readonly maxWaiting: number,
    private readonly what: string,
  ) {
    this.idle = [...items];
  }

  async use<R>(task: (item: T) => Promise<R>, prefer: (item: T) => boolean = () => true): Promise<R> {
    const item = await this.take(prefer);
    try {
      return await task(item);
    } finally {
      const next = this.waiting.shift();
      if (next) next(item);
      else this.idle.unshift(item);
    }
  }

  private take(prefer: (item: T) => boolean): T | Promise<T> {
    if (this.idle.length > 0) return this.idle.splice(Math.max(this.idle.findIndex(prefer), 0), 1)[0] as T;
    if (this.waiting.length >= this.maxWaiting)
      throw exhausted(`${this.maxWaiting} ${this.what} are already waiting; try again shortly`);
    return new Promise((resolve) => this.waiting.push(resolve));
  }
}
