import { Direct } from '../support/direct.mjs';
import { metric } from '../support/hallpass.mjs';
import { race, sendToHallpass } from '../support/race.mjs';
import { atLeast, atMost, figure, percent } from '../support/results.mjs';
import { inTurns, p95, sum } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const WARM_UP = 60_000;
const ROUNDS = 4;
const PER_ROUND = 2500;

const rate = (runs) => (1000 * sum(runs.map(({ checks }) => checks.size))) / sum(runs.map(({ ms }) => ms));
const answers = (runs) => runs.flatMap(({ checks }) => [...checks.values()]);
const slow = (runs) => p95(answers(runs).map(({ ms }) => ms));
const sides = (races) => [races.map(({ ours }) => ours), races.map(({ theirs }) => theirs)];

/** Checks at default freshness among writes, through Hallpass with and without its cache, and to SpiceDB directly. */
export async function throughput({ small, note }) {
  const site = await small();
  const traffic = new Traffic(site.university, 3);
  await sendToHallpass(site, site.cached, traffic.mix(WARM_UP));

  const direct = await Direct.start(site);
  await direct.fill(await site.tuples());
  await site.settle(direct.server.database);
  await race(site, site.uncached, direct, traffic.mix(PER_ROUND));

  const hits = () => metric(site.cached, 'decisions_total{from="cache"}');
  const hitsBefore = await hits();
  const [cached, uncached] = await inTurns(
    ROUNDS,
    [site.cached, site.uncached].map((service) => () => race(site, service, direct, traffic.mix(PER_ROUND))),
  );
  await direct.stop();

  const [on, besideOn] = sides(cached);
  const [off, besideOff] = sides(uncached);
  const checks = answers(on);
  note(
    `After ${figure(WARM_UP)} calls of warm-up the cache answered ${percent(((await hits()) - hitsBefore) / checks.length)} ` +
      `of ${figure(checks.length)} checks, and ${percent(checks.filter((it) => it.allowed).length / checks.length)} were allowed.`,
  );
  return [
    atLeast(3, 'Check throughput, against SpiceDB called directly', rate(on), rate(besideOn), '/s'),
    atMost(1, 'Its p95', slow(on), slow(besideOn), 'ms'),
    atLeast(0.7, 'Check throughput with the cache off', rate(off), rate(besideOff), '/s'),
  ];
}
