import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { CheckResponse } from '#libs/infra/contract';
import type { Project } from '../project.mjs';

const HALLPASS = 'node_modules/.bin/hallpass';
const ENTRY_POINTS = [
  ['hallpass-client', 'hallpass-client/nest'],
  ['hallpass/client', 'hallpass/nest'],
];

async function addressesOf(stdout: Readable): Promise<{ address: string; url: string }> {
  for await (const line of createInterface({ input: stdout })) {
    const [, address, url] = /gRPC on (\S+), HTTP on (\S+)/.exec(line) ?? [];
    if (address && url) return { address, url };
  }
  throw new Error('hallpass serve --demo ended before it was ready');
}

function askByCommand(project: Project, url: string): void {
  const check = ['check', 'user:ada', 'view', 'course:algebra', '--tenant', 'demo', '--json'];
  const answer = project.run(project.path(HALLPASS), check, { env: { ...project.env, HALLPASS_URL: url } });
  assert.equal((JSON.parse(answer) as CheckResponse).allowed, true);
}

function askByClient(project: Project, address: string): void {
  const apiKey = readFileSync(project.path('.hallpass/api-key'), 'utf8');
  const ask = `const client = new HallpassClient(${JSON.stringify({ address, apiKey, tenant: 'demo' })});
    const can = (permission) => client.can({ subject: 'user:ada', permission, resource: 'course:algebra' });
    Promise.all([can('view'), can('edit')]).then((answers) => console.log(...answers, HallpassModule.name));`;
  for (const [client, nest] of ENTRY_POINTS) {
    const imports = {
      'ask.mjs': `import { HallpassClient } from '${client}'; import { HallpassModule } from '${nest}';`,
      'ask.cjs': `const { HallpassClient } = require('${client}'), { HallpassModule } = require('${nest}');`,
    };
    for (const [file, header] of Object.entries(imports)) {
      writeFileSync(project.path(file), header + ask);
      assert.equal(project.run(process.execPath, [file]), 'true false HallpassModule', `${client} in ${file}`);
    }
  }
}

export async function checkDemo(project: Project): Promise<string> {
  const server = spawn(project.path(HALLPASS), ['serve', '--demo'], {
    ...project.options,
    env: { ...project.env, HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0', HALLPASS_LOG_LEVEL: 'warn' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    const { address, url } = await addressesOf(server.stdout);
    assert.equal((await fetch(`${url}/console/console.js`)).status, 200);
    askByCommand(project, url);
    askByClient(project, address);
  } finally {
    server.kill();
    await exited;
  }
  return 'The demo serves the console, and answers the command line and both clients, from ES modules and CommonJS';
}
