import { peakMb } from '../support/processes.mjs';
import { atMost } from '../support/results.mjs';
import { inParallel } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const BUDGET_MB = 400;
/** "Flat", with room for the garbage collector's moods. */
const FLAT = 1.25;

const batches = (count, size, check) =>
  Array.from({ length: count }, (_, batch) => Array.from({ length: size }, (_, at) => check(batch * size + at)));

/** The peak of a new check service over the usual traffic, and then enough new questions to overfill its cache. */
async function peakOf(site) {
  const service = await site.app('check');
  const traffic = new Traffic(site.university, 8);
  const novel = (n) => ({ subject: 'user:d0-staff0', permission: 'view', resource: `report:d0-staff0-report${n}` });
  const all = [...batches(20, 100, () => traffic.check()), ...batches(220, 1000, novel)];
  await inParallel(all, 4, (checks) => service.caller.read('BatchCheck', { checks }));
  const peak = peakMb(service.pid);
  await service.stop();
  return peak;
}

export async function footprint({ small, large }) {
  const [tenfold, once] = [await peakOf(await large()), await peakOf(await small())];
  return [
    atMost(FLAT, 'Check service memory with a full cache at ten times the data', tenfold, once, 'MB'),
    atMost(1, 'The same, against its budget', tenfold, BUDGET_MB, 'MB'),
  ];
}
