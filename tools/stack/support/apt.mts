import { existsSync } from 'node:fs';
import { run } from './run.mjs';

const DEADLINE_MS = 15 * 60_000;

export const canAptInstall = (): boolean => process.getuid?.() === 0 && existsSync('/usr/bin/apt-get');

export async function aptInstall(name: string): Promise<void> {
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, timeout: DEADLINE_MS };
  await run('apt-get', ['update'], options);
  await run('apt-get', ['-o', 'DPkg::Lock::Timeout=300', 'install', '-y', '--no-install-recommends', name], options);
}
