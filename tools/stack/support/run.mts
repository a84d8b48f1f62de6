import { spawnGuarded } from './guard.mjs';
import { redact } from './secrets.mjs';

/**
 * The environment of a server or its tools. Stray `PG*` or `SPICEDB_*` variables would silently reconfigure them.
 *
 * @param {Record<string, string>} [extra]
 */
export const cleanEnv = (extra) => ({ PATH: process.env.PATH, LC_ALL: 'C.UTF-8', ...extra });

/**
 * The end of a program's output, fit to be shown.
 *
 * @param {string} output
 */
export const lastLines = (output) => redact(output.trim().split('\n').slice(-25).join('\n'));

/**
 * Runs a program to its end. Rejects, with the end of its output, unless it exits with 0.
 *
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnOptions & { input?: string | Uint8Array }} [options]
 * @returns {Promise<{ stdout: string, stderr: string }>}
 */
export function run(command, args, { input, timeout = 120_000, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawnGuarded(command, args, options);
    const output = { stdout: '', stderr: '' };
    let overdue = false;
    const deadline = setTimeout(() => (overdue = child.kill('SIGKILL')), timeout);

    child.stdout?.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr?.setEncoding('utf8').on('data', (text) => (output.stderr += text));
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
