// npm run bench:growth [-- --check]: whether the embedded default's memory grows with writes that add no data.
// It reads /proc, so it needs Linux.
import assert from 'node:assert/strict';
import { launch } from '../test/support/server.mjs';
import { hardware } from './report/publish.mjs';
import { resultsTable } from './report/table.mjs';
import { residentMb } from './support/processes.mjs';
import { atMost } from './support/results.mjs';
import { median } from './support/timing.mjs';

const BATCHES = 4000;
/** Memory rises and falls with each compaction, so two stretches of several are compared. The first warms up. */
const STRETCH = 800;
const FLAT = 1.1;

const server = await launch();

async function send(commands: object[]): Promise<void> {
  const response = await fetch(`${server.url}/v1/commands`, {
    method: 'POST',
    headers: { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ tenant: 'growth', commands }),
  });
  assert.equal(((await response.json()) as { visible?: boolean }).visible, true);
}

try {
  await send([
    { type: 'CreateTenant', admin: 'admin' },
    { type: 'RegisterUser', user: 'ada' },
    { type: 'CreateCourse', course: 'algebra' },
  ]);
  const sizes: number[] = [];
  for (let batch = 0; batch < BATCHES; batch++) {
    const type = batch % 2 === 0 ? 'AssignCourseRole' : 'UnassignCourseRole';
    await send([{ type, course: 'algebra', role: 'owner', to: 'user:ada' }]);
    sizes.push(residentMb(server.pid));
  }
  const [early, late] = [median(sizes.slice(STRETCH, 2 * STRETCH)), median(sizes.slice(-STRETCH))];
  const row = atMost(
    FLAT,
    `Median memory in the last ${STRETCH} of ${BATCHES} batches, against the second ${STRETCH}`,
    late,
    early,
    'MB',
  );
  console.log(`${resultsTable([row])}\n\n${hardware()}`);
  if (process.argv.includes('--check') && !row.met) process.exitCode = 1;
} finally {
  await server.stop();
}
