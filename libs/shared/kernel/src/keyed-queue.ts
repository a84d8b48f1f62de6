import { entry } from './collections.js';
import { exhausted } from './errors.js';

interface Line {
  tail: Promise<unknown>;
  length: number;
}

/** Runs tasks one at a time per key, and sheds those that would wait behind too many. */
export class KeyedQueue {
  private readonly lines = new Map<string, Line>();

  constructor(
    private readonly limit: number,
    private readonly what: string,
  ) {}

  async run<T>(key: string, task: () => Promise<T>): Promise<T> {
    const line = entry(this.lines, key, () => ({ tail: Promise.resolve(), length: 0 }));
    if (line.length >= this.limit) throw exhausted(`${this.limit} ${this.what} are already waiting; try again shortly`);
    line.length++;
    const result = line.tail.then(task);
    line.tail = result.catch(() => undefined);
    try {
      return await result;
    } finally {
      if (--line.length === 0) this.lines.delete(key);
    }
  }
}
