import { setTimeout as sleep } from 'node:timers/promises';
import type { TestTenant } from '../support/tenant.js';

/** Asks the same checks again and again, and notes every answer that is not the expected one. */
export class Watcher {
  readonly wrong: string[] = [];
  answered = 0;
  unavailable = 0;
  private running = true;
  private readonly done: Promise<void>;

  /** `expected` says of each user whether they may create a studio course. */
  constructor(t: TestTenant, expected: Record<string, boolean>) {
    this.done = this.watch(t, Object.entries(expected));
  }

  async stop(): Promise<void> {
    this.running = false;
    await this.done;
  }

  private async watch(t: TestTenant, expected: [string, boolean][]): Promise<void> {
    const checks = expected.map(([user]) => ({
      subject: `user:${user}`,
      permission: 'create_studio_course',
      resource: t.ref,
    }));
    for (; this.running; await sleep(5)) {
      const { results, error } = await t.send('/v1/check/batch', { checks });
      if (error?.code === 'UNAVAILABLE') this.unavailable++;
      else if (error) this.wrong.push(error.message);
      else this.answered++;
      results?.forEach(
        ({ allowed }, n) => allowed === expected[n][1] || this.wrong.push(`${expected[n][0]}: ${allowed}`),
      );
    }
  }
}
