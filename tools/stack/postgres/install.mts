import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { aptInstall, canAptInstall } from '../support/apt.mjs';
import { run } from '../support/run.mjs';

const DEBIAN_ROOT = '/usr/lib/postgresql';
const PROGRAMS = ['postgres', 'initdb', 'psql'];
// The oldest that SpiceDB supports.
const OLDEST_MAJOR = 14;

const HOW_TO_INSTALL =
  `Install Postgres ${OLDEST_MAJOR} or later (Debian, Ubuntu: sudo apt-get install postgresql; ` +
  `macOS: brew install postgresql@17), with ${PROGRAMS.join(', ')} in one folder on PATH.`;

/** @returns the folder of the Postgres programs */
export async function installPostgres(log: (message: string) => void): Promise<string> {
  let binDir = await findPostgres();
  if (!binDir && canAptInstall()) {
    log('Installing Postgres with apt-get.');
    await aptInstall('postgresql').catch((cause: Error) => {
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
