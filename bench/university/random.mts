/** A small seeded generator (mulberry32), so that every run draws the same university and the same calls. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed;
  }

  /** In [0, 1). */
  next(): number {
    let t = (this.state = (this.state + 0x6d2b79f5) | 0);
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.next() * items.length)]!;
  }

  /** Picks `count` different items. */
  some<Item>(items: readonly Item[], count: number): Item[] {
    const chosen = new Set<Item>();
    while (chosen.size < Math.min(count, items.length)) chosen.add(this.pick(items));
    return [...chosen];
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    return items
      .map((item) => [this.next(), item] as const)
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  }

  /** Zipf with exponent 1: the item at rank k comes up 1/k times as often as the first. */
  zipf<Item>(items: readonly Item[]): Item {
    while (harmonic.length <= items.length) harmonic.push(harmonic.at(-1)! + 1 / harmonic.length);
    const target = this.next() * harmonic[items.length]!;
    let [low, high] = [1, items.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (harmonic[middle]! > target) high = middle;
      else low = middle + 1;
    }
    return items[low - 1]!;
  }
}

/** `harmonic[n]` is 1 + 1/2 + … + 1/n. It grows as longer lists are drawn from. */
const harmonic = [0];
