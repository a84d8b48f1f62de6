import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface ServerProcess {
  address: string;
  url: string;
  adminKey: string;
  stop: () => Promise<void>;
}

/** Runs `hallpass serve` on free loopback ports, with a temporary data folder. It never outlives this process. */
export async function startServerProcess(): Promise<ServerProcess> {
  const adminKey = randomBytes(24).toString('hex');
  const folder = mkdtempSync(join(tmpdir(), 'hallpass-testing-'));
  // The project's own settings could point at a real database, and its Node options at a debugger or a loader.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(HALLPASS_|NODE_OPTIONS$)/.test(name));
  const child = fork(join(__dirname, 'server-main.cjs'), ['serve'], {
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    env: {
      ...Object.fromEntries(inherited),
      HALLPASS_API_KEY: adminKey,
      HALLPASS_DATA_DIR: folder,
      HALLPASS_GRPC_PORT: '0',
      HALLPASS_HTTP_PORT: '0',
      HALLPASS_LOG_LEVEL: 'error',
    },
  });
  const [stdout, stderr] = [child.stdout, child.stderr].map((it) => it?.setEncoding('utf8')) as [Socket, Socket];
  const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
  const stop = async (): Promise<void> => {
    child.ref();
    if (child.connected) child.disconnect();
    await ended;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };

  let output = '';
  const collect = (text: string): string => (output += text);
  stderr.on('data', collect);
  const [, address, url] = await new Promise<string[]>((resolve) => {
    stdout.on('data', (text: string) => {
      const ready = /gRPC on (\S+), HTTP on (\S+)\n/.exec(collect(text));
      if (ready) resolve(ready);
    });
    child.once('close', () => resolve([])).once('error', (error) => resolve((collect(error.message), [])));
  });
  if (!address || !url) {
    await stop();
    throw new Error(`Hallpass did not start:\n${output}`);
  }
  stderr.off('data', collect).on('data', (text: string) => process.stderr.write(text));
  // A server that nobody stops must not keep the test run from ending.
  for (const handle of [child, child.channel, stdout, stderr]) handle?.unref();
  return { address, url, adminKey, stop };
}
