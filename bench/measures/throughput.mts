import { warmUpPlot } from '../report/plot.mjs';
import { Direct } from '../support/direct.mjs';
import { metric } from '../support/hallpass.mjs';
import { race, sendToHallpass } from '../support/race.mjs';
import { atLeast, atMost, figure, percent } from '../support/results.mjs';
import { inTurns, p95, sum } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

/** Thirty calls for each user. */
const WARM_UP = { stretches: 10, calls: 15_000 };
const MEASURED = { rounds: 3, cached: 3000, uncached: 1000 };

const rate = (runs) => (1000 * sum(runs.map(({ checks }) => checks.size))) / sum(runs.map(({ ms }) => ms));
const answers = (runs) => runs.flatMap(({ checks }) => [...checks.values()]);
const slow = (runs) => p95(answers(runs).map(({ ms }) => ms));
const sides = (races) => [races.map(({ ours }) => ours), races.map(({ theirs }) => theirs)];
const decided = (site, from) => metric(site.cached, `decisions_total{from="${from}"}`);
const hitsOf = async (site) => (await decided(site, 'cache')) + (await decided(site, 'list'));

async function warmUp(site, traffic) {
  const points = [];
  while (points.length < WARM_UP.stretches) {
    const before = await hitsOf(site);
    const run = await sendToHallpass(site, site.cached, traffic.mix(WARM_UP.calls));
    const hitRate = ((await hitsOf(site)) - before) / run.checks.size;
    points.push({ calls: (points.length + 1) * WARM_UP.calls, rate: rate([run]), hitRate });
    console.error(`  warming up: ${figure(rate([run]))} checks/s, ${percent(hitRate)} from the cache`);
  }
  return points;
}

/** Checks at default freshness among writes, through Hallpass with and without its cache, and to SpiceDB directly. */
export async function throughput({ small, note, draw }) {
  const site = await small();
  const traffic = new Traffic(site.university, 3);
  const points = await warmUp(site, traffic);

  const direct = await Direct.copyOf(site);
  const racing = (service) => () => race(site, site[service], direct, traffic.mix(MEASURED[service]));
  await inTurns(1, [racing('uncached')]);
  const hitsBefore = await hitsOf(site);
  const [cached, uncached] = await inTurns(MEASURED.rounds, [racing('cached'), racing('uncached')]);
  await direct.stop();

  const [on, besideOn] = sides(cached);
  const [off, besideOff] = sides(uncached);
  const checks = answers(on);
  const share = (count) => percent(count / checks.length);
  const [hits, allowed] = [(await hitsOf(site)) - hitsBefore, checks.filter((it) => it.allowed).length];
  note(
    `Of ${figure(checks.length)} measured checks, ${share(hits)} came from the cache and ${share(allowed)} were allowed.`,
  );
  note(
    `Over its first ${figure(WARM_UP.calls)} calls, from an empty cache, throughput was ${(points[0].rate / rate(besideOn)).toFixed(1)}x.`,
  );
  draw(warmUpPlot(points, rate(besideOn)));
  return [
    atLeast(3, 'Check throughput, against SpiceDB called directly', rate(on), rate(besideOn), '/s'),
    atMost(1, 'Its p95', slow(on), slow(besideOn), 'ms'),
    atLeast(0.7, 'Check throughput with the cache off', rate(off), rate(besideOff), '/s'),
  ];
}
