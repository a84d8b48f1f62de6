import type { BatchCheckItem } from '#libs/infra/contract';
import type { Deployment } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { peakMb } from '../support/processes.mjs';
import { atMost, type Result } from '../support/results.mjs';
import { inParallel } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const BUDGET_MB = 400;
/** The most that memory may grow at ten times the data. It is above 1 because garbage collection varies by run. */
const MAX_GROWTH = 1.25;

const batches = (count: number, size: number, check: (index: number) => BatchCheckItem): BatchCheckItem[][] =>
  Array.from({ length: count }, (_, batch) => Array.from({ length: size }, (_, at) => check(batch * size + at)));

/** The peak of a new check service over the usual traffic, and then enough new questions to overfill its cache. */
async function peakOf(deployment: Deployment): Promise<number> {
  const service = await deployment.app('check');
  const traffic = new Traffic(deployment.university, 8);
  const novel = (n: number): BatchCheckItem => ({
    subject: 'user:d0-staff0',
    permission: 'view',
    resource: `report:d0-staff0-report${n}`,
  });
  const all = [...batches(20, 100, () => traffic.check()), ...batches(220, 1000, novel)];
  await inParallel(all, 4, (checks) => service.caller.batchCheck(checks));
  const peak = peakMb(service.pid);
  await service.stop();
  return peak;
}

export async function footprint({ small, large }: Bench): Promise<Result[]> {
  const [tenfold, once] = [await peakOf(await large()), await peakOf(await small())];
  return [
    atMost(MAX_GROWTH, 'Check service memory with a full cache at ten times the data', tenfold, once, 'MB'),
    atMost(1, 'The same, against its budget', tenfold, BUDGET_MB, 'MB'),
  ];
}
