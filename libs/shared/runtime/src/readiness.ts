import { Injectable } from '@nestjs/common';
import { HallpassError, within } from '#libs/shared/kernel';

const PROBE_MS = 2000;
const REMEMBER_MS = 250;

export interface ReadinessReport {
  readonly ready: boolean;
  /** Each part's state: `ok`, or what is wrong. */
  readonly checks: Record<string, string>;
}

/** Whether this process can do its job right now, as its parts report it. */
@Injectable()
export class Readiness {
  private readonly probes = new Map<string, () => Promise<unknown>>();
  private readonly advisory = new Set<string>();
  private latest?: { report: Promise<ReadinessReport>; until: number };

  /** A probe throws while its part is not ready. A part that is not vital is reported, and decides nothing. */
  add(name: string, probe: () => Promise<unknown>, { vital = true } = {}): void {
    if (!vital) this.advisory.add(name);
    this.probes.set(name, probe);
  }

  /** Anyone may ask without a key, so a flood of questions shares one round of probes. */
  report(): Promise<ReadinessReport> {
    if (!this.latest || performance.now() > this.latest.until) {
      const latest = (this.latest = { report: this.probeAll(), until: Infinity });
      void latest.report.then(() => (latest.until = performance.now() + REMEMBER_MS));
    }
    return this.latest.report;
  }

  private async probeAll(): Promise<ReadinessReport> {
    const states = await Promise.all(
      [...this.probes].map(async ([name, probe]) => {
        try {
          await within(PROBE_MS, name, probe());
          return [name, 'ok'] as const;
        } catch (error) {
          return [name, error instanceof HallpassError ? error.message : 'failed'] as const;
        }
      }),
    );
    const ready = states.every(([name, state]) => state === 'ok' || this.advisory.has(name));
    return { ready, checks: Object.fromEntries(states) };
  }
}
