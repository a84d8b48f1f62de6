import { BaselineSpiceDb } from '../support/baseline-spicedb.mjs';
import type { Deployment } from '../support/deployment.mjs';
import { metric } from '../support/grpc-caller.mjs';
import type { Bench } from '../support/measure.mjs';
import {
  answers,
  p95Of,
  rate,
  type Run,
  runSideBySide,
  sendToHallpass,
  type SideBySide,
} from '../support/side-by-side.mjs';
import { atLeast, atMost, figure, percent, type Result } from '../support/results.mjs';
import { inTurns } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const WARM_UP_CALLS = 2000;
const MEASURED = { rounds: 3, cached: 3000, uncached: 1000 };

const sides = (both: SideBySide[]): [ours: Run[], theirs: Run[]] => [
  both.map(({ ours }) => ours),
  both.map(({ theirs }) => theirs),
];
const decided = (deployment: Deployment, from: string): Promise<number> =>
  metric(deployment.cached, `decisions_total{from="${from}"}`);
const hitsOf = async (deployment: Deployment): Promise<number> =>
  (await decided(deployment, 'cache')) + (await decided(deployment, 'list'));

/** Checks at default freshness among writes, through Hallpass with and without its cache, and to SpiceDB directly. */
export async function throughput({ small, note }: Bench): Promise<Result[]> {
  const deployment = await small();
  const traffic = new Traffic(deployment.university, 3);
  await sendToHallpass(deployment, deployment.cached, traffic.mix(WARM_UP_CALLS));
  await deployment.indexed();

  const baseline = await BaselineSpiceDb.copyOf(deployment);
  const racing = (service: 'cached' | 'uncached') => () =>
    runSideBySide(deployment, deployment[service], baseline, traffic.mix(MEASURED[service]));
  const hitsBefore = await hitsOf(deployment);
  const [cached] = await inTurns(MEASURED.rounds, [racing('cached')]);
  const hits = (await hitsOf(deployment)) - hitsBefore;
  const [uncached] = await deployment.withoutIndexUpkeep(async () => {
    await inTurns(1, [racing('uncached')]);
    return inTurns(MEASURED.rounds, [racing('uncached')]);
  });
  await baseline.stop();

  const [on, besideOn] = sides(cached);
  const [off, besideOff] = sides(uncached);
  const checks = answers(on);
  const share = (count: number): string => percent(count / checks.length);
  const allowed = checks.filter((it) => it.allowed).length;
  note(
    `Of ${figure(checks.length)} measured checks, ${share(hits)} came from the index or from memory, and ${share(allowed)} were allowed.`,
  );
  return [
    atLeast(3, 'Check throughput, against SpiceDB called directly', rate(on), rate(besideOn), '/s'),
    atMost(1, 'Its p95', p95Of(on), p95Of(besideOn), 'ms'),
    atLeast(0.7, 'Check throughput with the cache off', rate(off), rate(besideOff), '/s'),
  ];
}
