import { execFileSync } from 'node:child_process';
import { atMost } from '../support/results.mjs';
import { inParallel } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const LIMIT_MB = 400;
/** "Flat", with room for the garbage collector's moods. */
const FLAT = 1.25;

export const residentMb = (pid) => Number(execFileSync('ps', ['-o', 'rss=', '-p', pid], { encoding: 'utf8' })) / 1024;

/** The peak of a new check service while it answers the same number of checks on either university. */
async function peakOf(site) {
  const service = await site.app('check');
  const traffic = new Traffic(site.university, 8);
  const batches = Array.from({ length: 500 }, () => Array.from({ length: 100 }, () => traffic.check()));
  let peak = 0;
  await inParallel(batches, 4, async (checks, index) => {
    await service.caller.read('BatchCheck', { checks });
    if (index % 10 === 9) peak = Math.max(peak, residentMb(service.pid));
  });
  await service.stop();
  return peak;
}

export async function memory({ small, large }) {
  const [tenfold, once] = [await peakOf(await large()), await peakOf(await small())];
  return [
    atMost(FLAT, 'Check service memory at ten times the data', tenfold, once, 'MB'),
    atMost(1, 'The same, against its budget', tenfold, LIMIT_MB, 'MB'),
  ];
}
