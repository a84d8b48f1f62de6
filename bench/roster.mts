// Imports a generated district on the real servers, twice: npm run bench:roster [-- --users 50000]
// It reads peak memory from /proc, so it needs Linux.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { createWriteStream, rmSync, statSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import yazl from 'yazl';
import type { ImportSummary } from '#apps/cli';
import { launch, type RunningServer, scratchFolder, type Settings, startCli } from '../test/support/server.mjs';
import { startStack } from '../tools/stack/index.mjs';
import { peakMb, REPORT_PEAK, reportedPeakMb } from './support/processes.mjs';

const LIMIT_MB = 500;
const TENANT = 'district';
const SCHOOL = { users: 1000, teachers: 50, classSize: 25, periods: 5 };

const { values } = parseArgs({ options: { users: { type: 'string', default: '50000' } } });
const schools = Math.ceil(Number(values.users) / SCHOOL.users);
const students = SCHOOL.users - SCHOOL.teachers;
const sections = students / SCHOOL.classSize;

/** As long as the UUIDs that most systems use. */
const id = (kind: string, ...numbers: number[]): string => `${kind}-${numbers.join('-')}-`.padEnd(36, '0');
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const classesOf = (school: number): { period: number; n: number; key: string }[] =>
  range(SCHOOL.periods).flatMap((period) =>
    range(sections).map((n) => ({ period, n, key: id('c', school, period, n) })),
  );

/** Each file's header, and its rows for one school. Period 0 is the homeroom. */
const FILES: Record<string, [header: string, rowsOf: (school: number) => string[]]> = {
  orgs: [
    'sourcedId,status,dateLastModified,name,type,identifier,parentSourcedId\ndistrict,,,District,district,,',
    (school) => [`${id('o', school)},,,School ${school},school,,district`],
  ],
  users: [
    'sourcedId,status,dateLastModified,enabledUser,orgSourcedIds,role,username,givenName,familyName,email',
    (school) =>
      range(SCHOOL.users).map(
        (n) =>
          `${id('u', school, n)},,,true,${id('o', school)},${n < students ? 'student' : 'teacher'},u${n},Given,Family,u${n}@s${school}.example`,
      ),
  ],
  classes: [
    'sourcedId,status,dateLastModified,title,classType,schoolSourcedId',
    (school) =>
      classesOf(school).map(
        ({ key, period }) => `${key},,,Class,${period ? 'scheduled' : 'homeroom'},${id('o', school)}`,
      ),
  ],
  enrollments: [
    'sourcedId,status,dateLastModified,classSourcedId,schoolSourcedId,userSourcedId,role,primary,beginDate,endDate',
    (school) =>
      classesOf(school).flatMap(({ key, period, n }) => {
        const seats = range(SCHOOL.classSize).map((seat) => (n * SCHOOL.classSize + seat + 7 * period) % students);
        return [...seats, students + ((n + period * sections) % SCHOOL.teachers)].map(
          (user) =>
            `${id('e', school, period, n, user)},,,${key},${id('o', school)},${id('u', school, user)},${user < students ? 'student' : 'teacher'},,2026-08-24,2027-06-11`,
        );
      }),
  ],
};

async function writeRoster(path: string): Promise<void> {
  const zip = new yazl.ZipFile();
  zip.addBuffer(Buffer.from('propertyName,value\noneroster.version,1.1\n'), 'manifest.csv');
  for (const [name, [header, rowsOf]] of Object.entries(FILES)) {
    const parts = function* (): Generator<string> {
      yield `${header}\n`;
      for (const school of range(schools)) yield `${rowsOf(school).join('\n')}\n`;
    };
    zip.addReadStream(Readable.from(parts(), { objectMode: false }), `${name}.csv`);
  }
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path));
}

async function timedImport(path: string, env: Settings): Promise<ImportSummary & { seconds: number; mb: number }> {
  const started = performance.now();
  const args = ['import', path, '--tenant', TENANT, '--admin', 'office', '--as-of', '2026-10-01', '--json'];
  const { child, done } = startCli(args, { env: { ...env, NODE_OPTIONS: REPORT_PEAK } });
  child.stderr.pipe(process.stderr);
  const { code, stdout, stderr } = await done;
  assert.equal(code, 0, stdout);
  return {
    ...(JSON.parse(stdout) as ImportSummary),
    seconds: (performance.now() - started) / 1000,
    mb: reportedPeakMb(stderr),
  };
}

const folder = scratchFolder();
const stack = await startStack();
const apps: Record<string, RunningServer> = {};
try {
  const path = join(folder, 'roster.zip');
  await writeRoster(path);
  const env = { ...stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex'), HALLPASS_DATA_DIR: folder };
  for (const role of ['command', 'check', 'projector']) apps[role] = await launch({ args: ['--role', role], env });
  const client = { HALLPASS_URL: apps.command!.url, HALLPASS_API_KEY: env.HALLPASS_API_KEY };

  const first = await timedImport(path, client);
  const second = await timedImport(path, client);
  assert.deepEqual([first.visible, first.skipped, first.warnings, second.commands], [true, [], [], 0]);
  const last = schools - 1;
  const check = async (user: string): Promise<number | null> =>
    (await apps.check!.cli(['check', `user:${user}`, 'view', `course:${id('c', last, 0, 0)}`, '-t', TENANT])).code;
  assert.deepEqual([await check(id('u', last, 0)), await check(id('u', last, SCHOOL.classSize))], [0, 1]);

  const peaks: Record<string, number> = {
    'import, first run': first.mb,
    'import, second run': second.mb,
    ...Object.fromEntries(Object.entries(apps).map(([role, app]) => [`serve --role ${role}`, peakMb(app.pid)])),
  };
  console.log(`${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[1]?.toFixed(1)}, Node ${process.version}`);
  console.log(
    `${first.files.map(({ file, rows }) => `${file} ${rows}`).join(', ')}; zip of ${statSync(path).size} bytes`,
  );
  console.log(`first run: ${first.seconds.toFixed(1)} s, ${first.events} events`);
  console.log(
    `second run: ${second.seconds.toFixed(1)} s, ${(second.seconds / first.seconds).toFixed(3)} of the first`,
  );
  for (const [name, mb] of Object.entries(peaks)) console.log(`${name}: peak ${mb} MB`);
  console.log(`not held to the limit: SpiceDB ${peakMb(stack.spicedb.pid)} MB, Kafka ${peakMb(stack.kafka.pid)} MB`);
  assert.ok(Math.max(...Object.values(peaks)) < LIMIT_MB, `a process took ${LIMIT_MB} MB or more`);
} finally {
  await Promise.all(Object.values(apps).map((app) => app.stop()));
  await stack.stop();
  rmSync(folder, { recursive: true });
}
