import type { SpawnOptions } from 'node:child_process';
import { spawnGuarded } from './guard.mjs';
import { redact } from './secrets.mjs';

export interface Output {
  stdout: string;
  stderr: string;
}

/** The environment of a server or its tools. Stray `PG*` or `SPICEDB_*` variables would silently reconfigure them. */
export const cleanEnv = (extra?: Record<string, string>): NodeJS.ProcessEnv => ({
  PATH: process.env.PATH,
  LC_ALL: 'C.UTF-8',
  ...extra,
});

/** The end of a program's output, fit to be shown. */
export const lastLines = (output: string): string => redact(output.trim().split('\n').slice(-25).join('\n'));

/** Runs a program to its end. Rejects, with the end of its output, unless it exits with 0. */
export function run(
  command: string,
  args: string[],
  { input, timeout = 120_000, ...options }: SpawnOptions & { input?: string | Uint8Array } = {},
): Promise<Output> {
  return new Promise((resolve, reject) => {
    const child = spawnGuarded(command, args, options);
    const output = { stdout: '', stderr: '' };
    let overdue = false;
    const deadline = setTimeout(() => (overdue = child.kill('SIGKILL')), timeout);

    child.stdout?.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
    // A program that exits without reading its input is judged by its exit code.
    child.stdin?.on('error', () => {}).end(input);

    child.once('error', (cause) => {
      clearTimeout(deadline);
      reject(new Error(`Cannot run ${command}: ${cause.message}`, { cause }));
    });
    child.once('close', (code, signal) => {
      clearTimeout(deadline);
      if (code === 0) return resolve(output);
      const outcome = overdue ? `did not finish in ${timeout / 1000} s` : `ended with ${signal ?? `exit code ${code}`}`;
      reject(new Error(`${command} ${outcome}:\n${lastLines(output.stdout + output.stderr)}`));
    });
  });
}
