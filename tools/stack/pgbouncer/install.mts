import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { aptInstall, canAptInstall } from '../support/apt.mjs';

/** Debian puts it in a folder that is only on root's PATH. */
function findPgBouncer(): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin'];
  return folders.map((folder) => join(folder, 'pgbouncer')).find((path) => existsSync(path));
}

/** @returns the path of the `pgbouncer` program */
export async function installPgBouncer(): Promise<string> {
  if (!findPgBouncer() && canAptInstall()) await aptInstall('pgbouncer');
  const program = findPgBouncer();
  if (program) return program;
  throw new Error('PgBouncer is not available. Install it (Debian, Ubuntu: sudo apt-get install pgbouncer).');
}
