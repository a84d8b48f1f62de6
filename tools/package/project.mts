import { execFileSync, type ExecFileSyncOptions } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const LONGEST_STEP_MS = 600_000;

export const checkout = resolve(import.meta.dirname, '../..');

/** A folder outside the checkout, in which the packages are tried as their users would. */
export class Project {
  readonly folder = mkdtempSync(join(tmpdir(), 'hallpass-package-'));
  readonly env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(HALLPASS|npm_package)_/.test(name)),
  );
  readonly options = { cwd: this.folder, env: this.env, timeout: LONGEST_STEP_MS };

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  /** Gives what the program printed, or nothing if `changes` sends that elsewhere. */
  run(command: string, args: string[], changes?: ExecFileSyncOptions): string {
    const output = execFileSync(command, args, { ...this.options, stdio: ['ignore', 'pipe', 'inherit'], ...changes });
    return String(output ?? '').trim();
  }

  /** Runs one of the project's own scripts, and shows its output. */
  script(name: string): void {
    this.run('npm', ['run', '--silent', name], { stdio: 'inherit' });
  }

  /** Installs these and what package.json names. What is there already stays, so the server is unpacked only once. */
  install(...sources: string[]): void {
    this.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', ...sources]);
  }

  /** Removes the project's own files, to make room for another's. */
  clearSources(): void {
    for (const name of readdirSync(this.folder))
      if (!['node_modules', 'vendor'].includes(name)) rmSync(this.path(name), { recursive: true });
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
