/** A small seeded generator (mulberry32), so that every run draws the same university and the same calls. */
export class Random {
  constructor(seed) {
    this.state = seed;
  }

  /** In [0, 1). */
  next() {
    let t = (this.state = (this.state + 0x6d2b79f5) | 0);
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  }

  chance(probability) {
    return this.next() < probability;
  }

  pick(items) {
    return items[Math.floor(this.next() * items.length)];
  }

  /** Different items. */
  some(items, count) {
    const chosen = new Set();
    while (chosen.size < Math.min(count, items.length)) chosen.add(this.pick(items));
    return [...chosen];
  }

  shuffled(items) {
    return items
      .map((item) => [this.next(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  }

  /** Zipf with exponent 1: the item at rank k comes up 1/k times as often as the first. */
  zipf(items) {
    while (harmonic.length <= items.length) harmonic.push(harmonic.at(-1) + 1 / harmonic.length);
    const target = this.next() * harmonic[items.length];
    let [low, high] = [1, items.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (harmonic[middle] > target) high = middle;
      else low = middle + 1;
    }
    return items[low - 1];
  }
}

const harmonic = [0];
