// Packs `hallpass-client` as `npm pack` packs the server, and prints the file's name.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command } from 'commander';
import { writeClientPackage } from './client-package.mjs';

const { packDestination, json } = new Command('npm run pack:client --')
  .option('--pack-destination <folder>', 'where the file goes', process.env.npm_config_pack_destination ?? '.')
  .option('--json', 'describe the file as `npm pack --json` does')
  .parse()
  .opts<{ packDestination: string; json?: boolean }>();

// npm runs a script in the checkout's root, wherever it was typed.
const destination = resolve(process.env.INIT_CWD ?? '.', packDestination);
const folder = mkdtempSync(join(tmpdir(), 'hallpass-client-'));
try {
  writeClientPackage(folder);
  mkdirSync(destination, { recursive: true });
  const args = ['pack', '--loglevel=warn', '--pack-destination', destination, ...(json ? ['--json'] : [])];
  const { status, error } = spawnSync('npm', args, { cwd: folder, stdio: 'inherit' });
  if (error) throw error;
  process.exitCode = status ?? 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
