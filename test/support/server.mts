// Runs the built product as its users do: as processes.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/hallpass.js', import.meta.url));

/** The developer's own settings must not reach a test's processes. */
function environment(env) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('HALLPASS_'));
  return { ...Object.fromEntries(inherited), ...env };
}

let ownScratch;

/** For a benchmark or a tool, which has no test run to clean up after it. */
function makeOwnScratch() {
  const folder = mkdtempSync(join(tmpdir(), 'hallpass-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A new folder, removed when the test run ends, or else this process. */
export function scratchFolder() {
  return mkdtempSync(join(process.env.TEST_SCRATCH ?? (ownScratch ??= makeOwnScratch()), 'hallpass-'));
}

/** A data folder with an empty database, copied because making one takes seconds. */
export function freshDataFolder() {
  const folder = scratchFolder();
  if (process.env.TEST_DATABASE_TEMPLATE) {
    cpSync(process.env.TEST_DATABASE_TEMPLATE, join(folder, 'database'), { recursive: true });
  }
  return folder;
}

/** Starts the command line without waiting for it. `done` gives its exit code and output. */
export function startCli(args, { env = {}, input, cwd } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env: environment(env), cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  return { child, output, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export function cli(args, options) {
  return startCli(args, options).done;
}

/** Starts `hallpass serve` on free ports and waits until it is ready. `restart` brings it back on the same ones. */
export async function launch({ args = [], env = {} } = {}) {
  const settings = {
    HALLPASS_API_KEY: randomBytes(16).toString('hex'),
    HALLPASS_HTTP_PORT: '0',
    HALLPASS_GRPC_PORT: '0',
    ...env,
    HALLPASS_DATA_DIR: env.HALLPASS_DATA_DIR ?? (env.HALLPASS_DATABASE_URL ? scratchFolder() : freshDataFolder()),
  };
  const { child, output, done } = startCli(['serve', ...args], { env: settings });
  const [, grpcAddress, url] = await new Promise((resolve, reject) => {
    child.stdout.on('data', () => {
      const ready = /gRPC on (\S+), HTTP on (\S+)\n/.exec(output.stdout);
      if (ready) resolve(ready);
    });
    done.then(({ code, stderr }) => reject(new Error(`hallpass serve exited with ${code}:\n${stderr}`)));
  });
  const ports = { HALLPASS_HTTP_PORT: new URL(url).port, HALLPASS_GRPC_PORT: grpcAddress.split(':').at(-1) };
  const end = (signal) => {
    child.kill(signal);
    return done;
  };
  return {
    url,
    grpcAddress,
    key: settings.HALLPASS_API_KEY,
    dataDir: settings.HALLPASS_DATA_DIR,
    pid: child.pid,
    output,
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
    restart: (changes = {}) => launch({ args, env: { ...settings, ...ports, ...changes } }),
    cli: (words, options = {}) => cli(words, { ...options, env: { ...settings, HALLPASS_URL: url, ...options.env } }),
  };
}

/** The sign-in link that `serve --demo` prints once it is ready. */
export async function signInLinkOf({ output }) {
  for (let tries = 0; tries < 200; tries++) {
    const link = /(http\S+\/console\/\S+)\n/.exec(output.stdout)?.[1];
    if (link) return link;
    await sleep(25);
  }
  throw new Error(`the server printed no sign-in link:\n${output.stdout}`);
}
