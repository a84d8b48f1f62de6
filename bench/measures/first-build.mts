import assert from 'node:assert/strict';
import { askHallpass, compareWithSpiceDb } from '../campus/runs.mjs';
import type { LoadedStack } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { peakMb } from '../support/processes.mjs';
import { atLeast, atMost, figure, type Result } from '../support/results.mjs';
import { rate } from '../support/side-by-side.mjs';

const CALLS = 1500;
const BUDGET_MB = 500;

async function indexTables({ sql }: LoadedStack): Promise<{ name: string; bytes: number }[]> {
  const tables = await sql.query<{ name: string; bytes: number }>(
    `SELECT relid::regclass::text AS name, pg_total_relation_size(relid)::float8 AS bytes
     FROM pg_stat_user_tables WHERE starts_with(relname, 'index_')`,
  );
  assert.ok(tables.length > 0, 'the database has no table of the index');
  return tables;
}

/** From the first check on an empty index until all that was asked is covered. The checks are its first, and slowest. */
export async function firstBuild({ campus, note }: Bench): Promise<Result[]> {
  const deployment = await campus();
  // `index rebuild` would leave the old rows' space in the tables, and the memory of what has been asked.
  await deployment.sql.query(`TRUNCATE ${(await indexTables(deployment)).map(({ name }) => name).join(', ')}`);

  return deployment.withTraffic(12, async (traffic) => {
    const calls = traffic.mix(CALLS);
    const { ours, buildMs, peak } = await deployment.withCheckService(async (service) => {
      const started = performance.now();
      const ours = await askHallpass(deployment, service, calls);
      await deployment.indexed();
      return { ours, buildMs: performance.now() - started, peak: peakMb(service.pid) };
    });
    const theirs = await compareWithSpiceDb(deployment, ours, calls);

    const bytes = (await indexTables(deployment)).reduce((total, table) => total + table.bytes, 0);
    note(`The index took ${figure(bytes / 1e6)} MB on disk.`);
    if (deployment.kept) note('The time of loading is from an earlier run.');
    const what = `First build of the index, ${figure(deployment.campus.students)} students, against loading them`;
    return [
      atMost(3, what, buildMs / 1000, deployment.loadMs / 1000, 's'),
      atLeast(0.7, 'Checks meanwhile, against SpiceDB called directly', rate([ours]), rate([theirs]), '/s'),
      atMost(1, 'Peak memory of the check service that builds, against its budget', peak, BUDGET_MB, 'MB'),
    ];
  });
}
