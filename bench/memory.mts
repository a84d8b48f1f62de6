// npm run bench:memory [-- --check]: peak memory of replay, verify and backup at a log and at ten times it.
// It runs on Postgres and a SpiceDB server, whose own memory is not counted, and reads /proc, so it needs Linux.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { CommandServiceModule } from '#apps/command-service';
import { PostgresDatabase } from '#libs/infra/database';
import { DERIVED_TABLES } from '#libs/store/event-log';
import { chunks } from '#libs/shared/kernel';
import { parseBatch, Pipeline } from '#libs/write/pipeline';
import { loadServerSettings } from '#libs/shared/settings';
import { startServer } from '#libs/infra/transport';
import { launch, scratchFolder } from '../test/support/server.mjs';
import { startStack } from '../tools/stack/index.mjs';
import { hardware } from './report/publish.mjs';
import { resultsTable } from './report/table.mjs';
import { peakMb, REPORT_PEAK, reportedPeakMb } from './support/processes.mjs';
import { atMost, figure } from './support/results.mjs';
import { University } from './university/university.mjs';

const DEPARTMENTS = { small: 2, large: 20 };
const HEAP_MB = 96;
const FLAT = 1.5;

const folder = scratchFolder();
const stack = await startStack({ servers: ['spicedb'] });
const env = { ...stack.env, HALLPASS_DATA_DIR: folder };
const database = new PostgresDatabase(env.HALLPASS_DATABASE_URL);

/** Records the commands and projects nothing: the replays will. */
async function fill() {
  const own = { HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0', HALLPASS_LOG_LEVEL: 'error' };
  const server = await startServer(loadServerSettings({ ...env, ...own }, 'command'), [CommandServiceModule]);
  try {
    for (const [tenant, departments] of Object.entries(DEPARTMENTS)) {
      for (const commands of chunks(new University(departments).commands, 1000))
        await server.app.get(Pipeline).record(parseBatch({ tenant, commands }, 'platform'));
    }
  } finally {
    await server.close();
  }
}

/** Each run gets a new command service, so that the peak is its own, and no projector, which would do a replay's work. */
async function peaksOf(tenant, words, nodeOptions = '') {
  console.error(`${words[0]} of the ${tenant} log`);
  const server = await launch({ args: ['--role', 'command'], env: { ...env, NODE_OPTIONS: nodeOptions } });
  try {
    const run = await server.cli([...words, '--tenant', tenant, '--json'], { env: { NODE_OPTIONS: REPORT_PEAK } });
    assert.equal(run.code, 0, run.stdout + run.stderr);
    return { ...JSON.parse(run.stdout), server: peakMb(server.pid), cli: reportedPeakMb(run.stderr) };
  } finally {
    await server.stop();
  }
}

/** The most work that a replay can have: SpiceDB and the derived tables are both empty. */
async function replayFromNothing(tenant, nodeOptions) {
  await stack.spicedb.wipe();
  for (const table of DERIVED_TABLES) await database.query(`DELETE FROM ${table} WHERE tenant = $1`, [tenant]);
  const replay = await peaksOf(tenant, ['replay'], nodeOptions);
  assert.ok(replay.relationships > 0 && replay.rows > replay.relationships);
  return replay;
}

async function measure(tenant) {
  return {
    replay: await replayFromNothing(tenant),
    // With room to spare, Node lets garbage pile up. Under a limit, memory that is really held ends the run.
    [`replay in a heap of ${HEAP_MB} MB`]: await replayFromNothing(tenant, `--max-old-space-size=${HEAP_MB}`),
    verify: await peaksOf(tenant, ['verify']),
    backup: await peaksOf(tenant, ['backup', join(folder, tenant)]),
  };
}

try {
  await fill();
  const [small, large] = [await measure('small'), await measure('large')];
  const rows = Object.keys(small).flatMap((tool) =>
    Object.entries({ server: 'command service', cli: 'command line' }).map(([side, name]) =>
      atMost(FLAT, `${tool}, ${name}`, large[tool][side], small[tool][side], 'MB'),
    ),
  );
  const size = ({ backup, verify }) =>
    `${figure(backup.events)} events (${figure(verify.relationships)} relationships)`;
  console.log(`Peak memory at ${size(large)} against ${size(small)}.\n\n${resultsTable(rows)}\n`);
  console.log(`${hardware()} Load ${loadavg()[1].toFixed(1)}.`);
  if (process.argv.includes('--check') && rows.some(({ met }) => !met)) process.exitCode = 1;
} finally {
  await database.close();
  await stack.stop();
  rmSync(folder, { recursive: true });
}
