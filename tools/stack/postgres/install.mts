import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run } from '../support/run.mjs';

const DEBIAN_ROOT = '/usr/lib/postgresql';
const PROGRAMS = ['postgres', 'initdb', 'psql'];
// The oldest that SpiceDB supports.
const OLDEST_MAJOR = 14;
const APT_DEADLINE_MS = 15 * 60_000;

const HOW_TO_INSTALL =
  `Install Postgres ${OLDEST_MAJOR} or later (Debian, Ubuntu: sudo apt-get install postgresql; ` +
  `macOS: brew install postgresql@17), with ${PROGRAMS.join(', ')} in one folder on PATH.`;

/** @returns the folder of the Postgres programs */
export async function installPostgres(log: (message: string) => void): Promise<string> {
  let binDir = await findPostgres();
  if (!binDir && process.getuid?.() === 0 && existsSync('/usr/bin/apt-get')) {
    log('Installing Postgres with apt-get.');
    await aptInstall().catch((cause: Error) => {
      throw new Error(`Postgres is not available. ${HOW_TO_INSTALL}\n${cause.message}`, { cause });
    });
    binDir = await findPostgres();
  }
  if (!binDir) throw new Error(`Postgres is not available: none on PATH or in ${DEBIAN_ROOT}. ${HOW_TO_INSTALL}`);
  return binDir;
}

async function findPostgres(): Promise<string | undefined> {
  const onPath = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const majors = existsSync(DEBIAN_ROOT) ? readdirSync(DEBIAN_ROOT).sort((a, b) => Number(b) - Number(a)) : [];
  for (const dir of [...onPath, ...majors.map((major) => join(DEBIAN_ROOT, major, 'bin'))]) {
    if (!PROGRAMS.every((program) => existsSync(join(dir, program)))) continue;
    const { stdout } = await run(join(dir, 'postgres'), ['--version']);
    if (Number(/\d+/.exec(stdout)?.[0]) >= OLDEST_MAJOR) return dir;
  }
  return undefined;
}

async function aptInstall(): Promise<void> {
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, timeout: APT_DEADLINE_MS };
  await run('apt-get', ['update'], options);
  await run(
    'apt-get',
    ['-o', 'DPkg::Lock::Timeout=300', 'install', '-y', '--no-install-recommends', 'postgresql'],
    options,
  );
}
