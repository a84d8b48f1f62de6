import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** One process's Prometheus metrics. Every name gets the prefix `hallpass_`. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();

  counter<L extends string>(name: string, help: string, labelNames: L[] = []): Counter<L> {
    return new Counter({ name: `hallpass_${name}`, help, labelNames, registers: [this.registry] });
  }

  /** A counter for a hot path, which counts in plain numbers: one for each value of the label. */
  labelledCounter(name: string, help: string, label: string, counts: Readonly<Record<string, number>>): void {
    new Counter({
      name: `hallpass_${name}`,
      help,
      labelNames: [label],
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [value, count] of Object.entries(counts)) this.inc({ [label]: value }, count);
      },
    });
  }

  seconds<L extends string>(name: string, help: string, labelNames: L[] = []): Histogram<L> {
    return new Histogram({ name: `hallpass_${name}`, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }

  /** A gauge that is measured at each scrape, and is NaN while it cannot be. */
  gauge(name: string, help: string, measure: () => number | Promise<number>): void {
    new Gauge({
      name: `hallpass_${name}`,
      help,
      registers: [this.registry],
      async collect() {
        this.set(await Promise.resolve(measure()).catch(() => NaN));
      },
    });
  }
}
