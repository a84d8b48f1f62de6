import assert from 'node:assert/strict';
import type { CampusDeployment } from '../campus/deployment.mjs';
import { askHallpass, compareWithSpiceDb, timeSpiceDb } from '../campus/runs.mjs';
import { CampusTraffic } from '../campus/traffic.mjs';
import type { LoadedStack } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { peakMb } from '../support/processes.mjs';
import { atLeast, atMost, figure, type Result } from '../support/results.mjs';
import { rate } from '../support/side-by-side.mjs';

const CALLS = 1500;
const BUDGET_MB = 500;

interface Build {
  seconds: number;
  /** Checks a second in the slowest round of calls, and those of SpiceDB before and after the build. */
  slowest: [ours: number, theirs: number];
  checks: number;
  peakMb: number;
}

async function indexTables({ sql }: LoadedStack): Promise<{ name: string; bytes: number }[]> {
  const tables = await sql.query<{ name: string; bytes: number }>(
    `SELECT relid::regclass::text AS name, pg_total_relation_size(relid)::float8 AS bytes
     FROM pg_stat_user_tables WHERE starts_with(relname, 'index_')`,
  );
  assert.ok(tables.length > 0, 'the database has no table of the index');
  return tables;
}

/** From the first check on an empty index until all that was asked is covered. */
async function build(deployment: CampusDeployment, callers: 'one round' | 'never pause'): Promise<Build> {
  // `index rebuild` would leave the old rows' space in the tables, and the memory of what has been asked.
  await deployment.sql.query(`TRUNCATE ${(await indexTables(deployment)).map(({ name }) => name).join(', ')}`);

  // It also warms SpiceDB, which may not have answered a check since it started.
  const before = await timeSpiceDb(deployment, new CampusTraffic(deployment.campus, 13).mix(CALLS));

  return deployment.withTraffic(12, async (traffic) => {
    const { calls, ours, ...figures } = await deployment.withCheckService(async (service) => {
      const started = performance.now();
      let calls = traffic.mix(CALLS);
      let ours = await askHallpass(deployment, service, calls);
      let [checks, seconds] = [ours.checks.size, 0];
      const keepAsking = async (): Promise<void> => {
        while (callers === 'never pause' && seconds === 0) {
          const next = traffic.mix(CALLS);
          const run = await askHallpass(deployment, service, next);
          checks += run.checks.size;
          if (run.ms > ours.ms) [calls, ours] = [next, run];
        }
      };
      const built = deployment.indexed().finally(() => (seconds = (performance.now() - started) / 1000));
      await Promise.all([built, keepAsking()]);
      return { calls, ours, seconds, checks, peakMb: peakMb(service.pid) };
    });
    const after = await compareWithSpiceDb(deployment, ours, calls);
    return { ...figures, slowest: [rate([ours]), rate([before, after])] };
  });
}

/** The first build of the index, while checks go on. */
export async function firstBuild({ campus, note }: Bench): Promise<Result[]> {
  const deployment = await campus();
  const { seconds, slowest, peakMb: peak } = await build(deployment, 'one round');
  const bytes = (await indexTables(deployment)).reduce((total, table) => total + table.bytes, 0);
  note(`The index took ${figure(bytes / 1e6)} MB on disk.`);
  if (deployment.kept) note('The time of loading is from an earlier run.');
  const what = `First build of the index, ${figure(deployment.campus.students)} students, against loading them`;
  return [
    atMost(3, what, seconds, deployment.loadMs / 1000, 's'),
    atLeast(0.7, 'Checks meanwhile, against SpiceDB called directly', ...slowest, '/s'),
    atMost(1, 'Peak memory of the check service that builds, against its budget', peak, BUDGET_MB, 'MB'),
  ];
}

/** The same, but the callers take all the machine that they can get until the build has ended. */
export async function busyBuild({ tenthCampus, note }: Bench): Promise<Result[]> {
  const deployment = await tenthCampus();
  const { seconds, slowest, checks } = await build(deployment, 'never pause');
  note(`The callers had ${figure(checks)} checks answered meanwhile, ${figure(checks / seconds)} a second.`);
  if (deployment.kept) note('The time of loading is from an earlier run.');
  const what = `First build while callers never pause, ${figure(deployment.campus.students)} students, against loading them`;
  return [
    atMost(3, what, seconds, deployment.loadMs / 1000, 's'),
    atLeast(0.7, `Their slowest ${figure(CALLS)} calls, against SpiceDB called directly`, ...slowest, '/s'),
  ];
}
