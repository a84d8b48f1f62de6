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
import { launch, scratchFolder, type Settings } from '../test/support/server.mjs';
import { startStack } from '../tools/stack/index.mjs';
import { hardware } from './report/publish.mjs';
import { resultsTable } from './report/table.mjs';
import { peakMb, REPORT_PEAK, reportedPeakMb } from './support/processes.mjs';
import { atMost, figure } from './support/results.mjs';
import { University } from './university/university.mjs';

const DEPARTMENTS = { small: 2, large: 20 };
const HEAP_MB = 96;
/** The most that a peak may grow at ten times the log. */
const MAX_GROWTH = 1.5;

/** The peak megabytes of the command service and the command line, and the counts that the command printed. */
interface Peaks {
  server: number;
  cli: number;
  counts: { relationships?: number; rows?: number; events?: number };
}

const LIMITED_REPLAY = `replay in a heap of ${HEAP_MB} MB` as const;
type Measured = Record<'replay' | typeof LIMITED_REPLAY | 'verify' | 'backup', Peaks>;

const folder = scratchFolder();
const stack = await startStack({ servers: ['spicedb'] });
const env: Settings = { ...stack.env, HALLPASS_DATA_DIR: folder };
const database = new PostgresDatabase(env.HALLPASS_DATABASE_URL!);

/** Records the commands and projects nothing: the replays will. */
async function fill(): Promise<void> {
  const own = { HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0', HALLPASS_LOG_LEVEL: 'error' };
  const server = await startServer(loadServerSettings({ ...env, ...own }, 'command'), [CommandServiceModule]);
  try {
    for (const [tenant, departments] of Object.entries(DEPARTMENTS)) {
      for (const commands of chunks(new University(departments).commands, 1000))
        await server.app
          .get(Pipeline)
          .record(parseBatch({ tenant, commands, idempotencyKey: '', source: '' }, 'platform'));
    }
  } finally {
    await server.close();
  }
}

/** Each run gets a new command service, so that the peak is its own, and no projector, which would do a replay's work. */
async function peaksOf(tenant: string, words: string[], nodeOptions = ''): Promise<Peaks> {
  console.error(`${words[0]} of the ${tenant} log`);
  const server = await launch({ args: ['--role', 'command'], env: { ...env, NODE_OPTIONS: nodeOptions } });
  try {
    const run = await server.cli([...words, '--tenant', tenant, '--json'], { env: { NODE_OPTIONS: REPORT_PEAK } });
    assert.equal(run.code, 0, run.stdout + run.stderr);
    return {
      counts: JSON.parse(run.stdout) as Peaks['counts'],
      server: peakMb(server.pid),
      cli: reportedPeakMb(run.stderr),
    };
  } finally {
    await server.stop();
  }
}

/** The most work that a replay can have: SpiceDB and the derived tables are both empty. */
async function replayFromNothing(tenant: string, nodeOptions?: string): Promise<Peaks> {
  await stack.spicedb.wipe();
  for (const table of DERIVED_TABLES) await database.query(`DELETE FROM ${table} WHERE tenant = $1`, [tenant]);
  const replay = await peaksOf(tenant, ['replay'], nodeOptions);
  const { relationships = 0, rows = 0 } = replay.counts;
  assert.ok(relationships > 0 && rows > relationships);
  return replay;
}

async function measure(tenant: string): Promise<Measured> {
  return {
    replay: await replayFromNothing(tenant),
    // With room to spare, Node lets garbage pile up. Under a limit, memory that is really held ends the run.
    [LIMITED_REPLAY]: await replayFromNothing(tenant, `--max-old-space-size=${HEAP_MB}`),
    verify: await peaksOf(tenant, ['verify']),
    backup: await peaksOf(tenant, ['backup', join(folder, tenant)]),
  };
}

try {
  await fill();
  const [small, large] = [await measure('small'), await measure('large')];
  const rows = (Object.keys(small) as (keyof Measured)[]).flatMap((tool) => [
    atMost(MAX_GROWTH, `${tool}, command service`, large[tool].server, small[tool].server, 'MB'),
    atMost(MAX_GROWTH, `${tool}, command line`, large[tool].cli, small[tool].cli, 'MB'),
  ]);
  const size = ({ backup, verify }: Measured): string =>
    `${figure(backup.counts.events!)} events (${figure(verify.counts.relationships!)} relationships)`;
  console.log(`Peak memory at ${size(large)} against ${size(small)}.\n\n${resultsTable(rows)}\n`);
  console.log(`${hardware()} Load ${loadavg()[1]?.toFixed(1)}.`);
  if (process.argv.includes('--check') && rows.some(({ met }) => !met)) process.exitCode = 1;
} finally {
  await database.close();
  await stack.stop();
  rmSync(folder, { recursive: true });
}
