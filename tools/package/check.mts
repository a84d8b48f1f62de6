// Installs Hallpass outside the checkout, as its users do, and tries it there.
// It installs the packed package; with --git, the last commit from a git URL.
import assert from 'node:assert/strict';
import { execFileSync, type ExecFileSyncOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import type { CheckResponse } from '#libs/infra/contract';

const LONGEST_STEP_MS = 600_000;
const checkout = resolve(import.meta.dirname, '../..');
const project = mkdtempSync(join(tmpdir(), 'hallpass-package-'));
const hallpass = join(project, 'node_modules/.bin/hallpass');
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(HALLPASS|npm_package)_/.test(name)));
const options = { cwd: project, env, timeout: LONGEST_STEP_MS };

interface Addresses {
  address: string;
  url: string;
}

/** Gives what the program printed, or nothing if `changes` sends that elsewhere. */
function run(command: string, args: string[], changes?: ExecFileSyncOptions): string {
  const output = execFileSync(command, args, { ...options, stdio: ['ignore', 'pipe', 'inherit'], ...changes });
  return String(output ?? '').trim();
}

function install(): void {
  const packed = (): string => run('npm', ['pack', '--silent', '--pack-destination', project], { cwd: checkout });
  const source = process.argv.includes('--git')
    ? `git+${pathToFileURL(checkout).href}`
    : `./${packed().split('\n').at(-1)}`;
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', source]);
  console.log(`Installed ${source}`);
}

async function addressesOf(stdout: Readable): Promise<Addresses> {
  for await (const line of createInterface({ input: stdout })) {
    const [, address, url] = /gRPC on (\S+), HTTP on (\S+)/.exec(line) ?? [];
    if (address && url) return { address, url };
  }
  throw new Error('hallpass serve --demo ended before it was ready');
}

async function use({ address, url }: Addresses): Promise<void> {
  const check = ['check', 'user:ada', 'view', 'course:algebra', '--tenant', 'demo', '--json'];
  const answer = JSON.parse(run(hallpass, check, { env: { ...env, HALLPASS_URL: url } })) as CheckResponse;
  assert.equal(answer.allowed, true);
  console.log('The command line gets an answer');

  assert.equal((await fetch(`${url}/console/console.js`)).status, 200);
  console.log('The console is served');

  const apiKey = readFileSync(join(project, '.hallpass/api-key'), 'utf8');
  const ask = `const client = new HallpassClient(${JSON.stringify({ address, apiKey, tenant: 'demo' })});
    const can = (permission) => client.can({ subject: 'user:ada', permission, resource: 'course:algebra' });
    Promise.all([can('view'), can('edit')]).then((answers) => console.log(...answers, HallpassModule.name));`;
  const imports = {
    'ask.mjs': "import { HallpassClient } from 'hallpass/client'; import { HallpassModule } from 'hallpass/nest';",
    'ask.cjs': "const { HallpassClient } = require('hallpass/client'), { HallpassModule } = require('hallpass/nest');",
  };
  for (const [file, header] of Object.entries(imports)) {
    writeFileSync(join(project, file), header + ask);
    assert.equal(run(process.execPath, [file]), 'true false HallpassModule');
  }
  console.log('The client gets answers from an ES module and from CommonJS');
}

function compile(): void {
  for (const file of ['tsconfig.json', 'usage.mts'])
    copyFileSync(join(checkout, 'test/client/types', file), join(project, file));
  run(process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')], { stdio: 'inherit' });
  console.log('The types hold');
}

try {
  install();
  const ports = { HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0', HALLPASS_LOG_LEVEL: 'warn' };
  const server = spawn(hallpass, ['serve', '--demo'], {
    ...options,
    env: { ...env, ...ports },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    await use(await addressesOf(server.stdout));
  } finally {
    server.kill();
    await exited;
  }
  compile();
} finally {
  rmSync(project, { recursive: true, force: true });
}
