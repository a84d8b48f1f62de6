import { Injectable } from '@nestjs/common';
import type { Progress, WaitForIndexResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { IndexBuilder, StaleSnapshot, usesIndex } from '#libs/read/checks';
import { assertWanted, hasCode, refused, sleep } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';
import { type Coverage, readCoverage, wantAllAsked } from '#libs/store/answer-index';
import { statusOf } from './index-status.js';

const POLL_MS = { first: 20, later: 1000, longBuild: 4000 };
/** With this many lookups to go, counting them every second would slow the build. */
const LONG_BUILD = 2000;
/** A command service does the work itself only if no check service has taken it up for this long. */
const UNATTENDED_MS = 2000;
const MAX_FAILED_STEPS = 3;

function isCovered({ followed, permissions }: Coverage, position: number): boolean {
  const wanted = permissions.filter((it) => it.wanted);
  return wanted.every(({ unstarted, owed }) => followed >= position && !unstarted && owed === 0);
}

function progressOf({ tenant, permissions }: Coverage): Progress {
  const done = permissions.reduce((sum, { current, unlisted }) => sum + current + unlisted, 0);
  return { tenant, phase: 'indexing', done, total: permissions.reduce((sum, { due }) => sum + due, done) };
}

/** Waits until the index covers what has been asked, as of the events that were visible when the wait began. */
@Injectable()
export class IndexWaiter {
  constructor(
    private readonly database: Database,
    private readonly builder: IndexBuilder,
    private readonly settings: Settings,
  ) {}

  /** An empty `tenant` means all. */
  async *wait(tenant: string, signal: AbortSignal | undefined): AsyncGenerator<WaitForIndexResponse> {
    await wantAllAsked(this.database, tenant);
    for (const first of await readCoverage(this.database, tenant)) yield* this.waitFor(first, signal);
  }

  private async *waitFor({ tenant, projected }: Coverage, signal?: AbortSignal): AsyncGenerator<WaitForIndexResponse> {
    const patience = this.settings.role === 'command' ? UNATTENDED_MS : 0;
    let [attendedAt, working, failures] = [performance.now(), false, 0];
    for (let pause = POLL_MS.first; ; pause = Math.min(pause * 1.5, POLL_MS.later)) {
      assertWanted(signal);
      const [coverage] = await readCoverage(this.database, tenant, projected);
      if (!coverage) return;
      if (isCovered(coverage, projected)) {
        yield { covered: statusOf(coverage) };
        return;
      }
      const progress = progressOf(coverage);
      yield { progress };
      if (coverage.leased && !working) attendedAt = performance.now();
      else if (working || performance.now() - attendedAt >= patience) {
        if (!usesIndex(this.settings))
          throw refused('the index is turned off here, and no other process keeps it up; see HALLPASS_INDEX');
        working = await this.builder.step(tenant).catch((error: unknown) => {
          const passing = error instanceof StaleSnapshot || hasCode(error, 'UNAVAILABLE');
          if (passing && ++failures < MAX_FAILED_STEPS) return false;
          throw error;
        });
      }
      if (!working) await sleep(progress.total - progress.done > LONG_BUILD ? POLL_MS.longBuild : pause);
    }
  }
}
