import type { RepublishResponse } from '#libs/infra/contract';
import { invalid, quote } from '#libs/shared/kernel';
import { Api } from '../api.js';
import type { CommonOptions } from '../options.js';
import { plural, print } from '../output.js';

const PROGRESS_MS = 2000;

export interface RepublishOptions extends CommonOptions {
  /** The first position to publish; 1 by default. */
  readonly from?: string | number;
  readonly dryRun?: boolean;
}

/** `hallpass replay --to-kafka`: publishes one tenant's events again, or every tenant's. */
export async function republish(options: RepublishOptions): Promise<void> {
  const { tenant, from = 1, dryRun } = options;
  if (!/^\d{1,15}$/.test(String(from))) throw invalid(`--from ${quote(from)} must be a position, such as 1042`);
  const request = { tenant, from: Number(from), dryRun };
  let shownAt = Date.now();
  for await (const progress of new Api().stream<RepublishResponse>('/v1/stream/republish', request)) {
    const { tenant: log, position, head, events } = progress;
    if (position === head) {
      const did = dryRun ? 'would publish' : 'published';
      print(options, progress, () => `${log}: ${did} ${plural(events, 'event')}, ${head - events + 1} to ${head}`);
    } else if (Date.now() - shownAt >= PROGRESS_MS) {
      shownAt = Date.now();
      console.error(`${log}: at ${position} of ${head}; if interrupted, go on with --from ${position + 1}`);
    }
  }
}
