// Runs the built product as its users do: as processes.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/hallpass.js', import.meta.url));

/** Environment variables. */
export type Settings = Record<string, string | undefined>;

export interface CliOptions {
  env?: Settings;
  input?: string | Uint8Array;
  cwd?: string;
  /** The entry point of another copy of the package than this checkout. */
  bin?: string;
}

export interface Output {
  stdout: string;
  stderr: string;
}

export interface CliResult extends Output {
  /** Null if a signal ended the process. */
  code: number | null;
}

export interface RunningCli {
  child: ChildProcessWithoutNullStreams;
  /** Grows while the process runs. */
  output: Output;
  done: Promise<CliResult>;
}

export interface RunningServer {
  url: string;
  grpcAddress: string;
  key: string;
  dataDir: string;
  pid: number;
  output: Output;
  stop: () => Promise<CliResult>;
  kill: () => Promise<CliResult>;
  /** Brings a stopped server back on the same ports and data. */
  restart: (changes?: Settings) => Promise<RunningServer>;
  /** Runs the command line against this server. */
  cli: (words: string[], options?: CliOptions) => Promise<CliResult>;
}

/** The developer's own settings must not reach a test's processes. */
function environment(env: Settings): Settings {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('HALLPASS_'));
  return { ...Object.fromEntries(inherited), ...env };
}

let ownScratch: string | undefined;

/** For a benchmark or a tool, which has no test run to clean up after it. */
function makeOwnScratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'hallpass-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A new folder, removed when the test run ends, or else this process. */
export function scratchFolder(): string {
  return mkdtempSync(join(process.env.TEST_SCRATCH ?? (ownScratch ??= makeOwnScratch()), 'hallpass-'));
}

/** A data folder with an empty database, copied because making one takes seconds. */
export function freshDataFolder(): string {
  const folder = scratchFolder();
  if (process.env.TEST_DATABASE_TEMPLATE) {
    cpSync(process.env.TEST_DATABASE_TEMPLATE, join(folder, 'database'), { recursive: true });
  }
  return folder;
}

/** Starts the command line without waiting for it. `done` gives its exit code and output. */
export function startCli(args: string[], { env = {}, input, cwd, bin = BIN }: CliOptions = {}): RunningCli {
  const child = spawn(process.execPath, [bin, ...args], { env: environment(env), cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  return { child, output, done: once(child, 'close').then(([code]) => ({ code: code as number | null, ...output })) };
}

export function cli(args: string[], options?: CliOptions): Promise<CliResult> {
  return startCli(args, options).done;
}

/** Starts `hallpass serve` on free ports and waits until it is ready. */
export async function launch({
  args = [],
  env = {},
  bin,
}: { args?: string[]; env?: Settings; bin?: string } = {}): Promise<RunningServer> {
  const settings = {
    HALLPASS_API_KEY: randomBytes(16).toString('hex'),
    HALLPASS_HTTP_PORT: '0',
    HALLPASS_GRPC_PORT: '0',
    ...env,
    HALLPASS_DATA_DIR: env.HALLPASS_DATA_DIR ?? (env.HALLPASS_DATABASE_URL ? scratchFolder() : freshDataFolder()),
  };
  const { child, output, done } = startCli(['serve', ...args], { env: settings, bin });
  const [, grpcAddress = '', url = ''] = await new Promise<string[]>((resolve, reject) => {
    child.stdout.on('data', () => {
      const ready = /gRPC on (\S+), HTTP on (\S+)\n/.exec(output.stdout);
      if (ready) resolve(ready);
    });
    done.then(({ code, stderr }) => reject(new Error(`hallpass serve exited with ${code}:\n${stderr}`)), reject);
  });
  const ports = { HALLPASS_HTTP_PORT: new URL(url).port, HALLPASS_GRPC_PORT: grpcAddress.split(':').at(-1) };
  const end = (signal: NodeJS.Signals): Promise<CliResult> => {
    child.kill(signal);
    return done;
  };
  return {
    url,
    grpcAddress,
    key: settings.HALLPASS_API_KEY,
    dataDir: settings.HALLPASS_DATA_DIR,
    pid: child.pid!,
    output,
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
    restart: (changes = {}) => launch({ args, bin, env: { ...settings, ...ports, ...changes } }),
    cli: (words, options = {}) =>
      cli(words, { bin, ...options, env: { ...settings, HALLPASS_URL: url, ...options.env } }),
  };
}

/** The sign-in link that `serve --demo` prints once it is ready. */
export async function signInLinkOf({ output }: RunningServer): Promise<string> {
  for (let tries = 0; tries < 200; tries++) {
    const link = /(http\S+\/console\/\S+)\n/.exec(output.stdout)?.[1];
    if (link) return link;
    await sleep(25);
  }
  throw new Error(`the server printed no sign-in link:\n${output.stdout}`);
}
