import { askHallpass, compareWithSpiceDb } from '../campus/runs.mjs';
import { startEmptyServer } from '../support/empty-rpc.mjs';
import type { Bench } from '../support/measure.mjs';
import { peakMb } from '../support/processes.mjs';
import { atLeast, atMost, figure, percent, type Result } from '../support/results.mjs';
import { answers, CALLERS, p95Of, rate } from '../support/side-by-side.mjs';
import { inParallel } from '../support/timing.mjs';

/** With every hundredth call a write, `measured` has 10,000 checks. */
const CALLS = { before: 1000, measured: 10_101, direct: 1500, emptyWarmUp: 5000 };
const BUDGET_MB = 500;

/** The first checks of a check service that has just started, when an earlier one has built the index. */
export async function restart({ campus, note }: Bench): Promise<Result[]> {
  const deployment = await campus();
  return deployment.withTraffic(11, async (traffic) => {
    await deployment.withCheckService(async (service) => {
      await askHallpass(deployment, service, traffic.mix(CALLS.before));
      await deployment.indexed();
    });

    const calls = traffic.mix(CALLS.measured);
    const checks = calls.filter((call) => 'subject' in call);
    const empty = await startEmptyServer(deployment);
    const askEmpty = (count: number): Promise<number> =>
      inParallel(checks.slice(0, count), CALLERS, (check) => empty.caller.allowed(check));
    try {
      await askEmpty(CALLS.emptyWarmUp);
      const emptyBefore = await askEmpty(checks.length);
      const [ours, peak] = await deployment.withCheckService(
        async (service) => [await askHallpass(deployment, service, calls), peakMb(service.pid)] as const,
      );
      const emptyRate = (1000 * 2 * checks.length) / (emptyBefore + (await askEmpty(checks.length)));
      const theirs = await compareWithSpiceDb(deployment, ours, calls.slice(-CALLS.direct));

      const allowed = percent(answers([ours]).filter((it) => it.allowed).length / checks.length);
      note(`Of the checks, ${allowed} were allowed. ${figure(theirs.compared)} were compared, and none was wrong.`);
      const what = `First ${figure(checks.length)} checks after a restart, ${figure(deployment.campus.students)} students`;
      return [
        atLeast(0.4, `${what}, against an empty RPC`, rate([ours]), emptyRate, '/s'),
        atLeast(5, 'The same, against SpiceDB called directly', rate([ours]), rate([theirs]), '/s'),
        atMost(1, 'Their p95', p95Of([ours]), p95Of([theirs]), 'ms'),
        atMost(1, "That check service's peak memory, against its budget", peak, BUDGET_MB, 'MB'),
      ];
    } finally {
      empty.stop();
    }
  });
}
