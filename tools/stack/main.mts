import { createHash } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { installStack, type Server, type Stack, startStack } from './index.mjs';
import { postgresCanEnter } from './postgres/account.mjs';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const USAGE = `Runs Postgres, Kafka and SpiceDB on loopback until Ctrl-C, installing them if need be.

Usage: npm run stack -- [options]

  --install     only install the servers
  --tls         serve only TLS, under a throw-away CA; Kafka also demands SASL
  --dir <path>  where data, ports and secrets are kept (default: .hallpass/stack)
  --help        show this text

HALLPASS_STACK_CACHE names the folder for the installed servers (default: ~/.cache/hallpass).`;

const print = (text: string): void => void process.stdout.write(`${text}\n`);

const shellQuote = (text: string): string =>
  /^[\w@:/.,=+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      install: { type: 'boolean' },
      tls: { type: 'boolean' },
      dir: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return print(USAGE);
  if (values.install) {
    await installStack();
    return print('Postgres, Kafka and SpiceDB are installed.');
  }

  print('Starting Postgres, Kafka and SpiceDB.');
  const stack = await startStack({ dir: values.dir ?? (await defaultDir()), tls: values.tls });
  try {
    const servers = [stack.postgres, stack.kafka, stack.spicedb];
    print(instructions(servers, await writeEnvFile(stack)));
    await watchUntilSignal(servers);
    print('Stopping.');
  } finally {
    await stack.stop();
  }
}

async function defaultDir(): Promise<string> {
  const parent = join(CHECKOUT, '.hallpass');
  await mkdir(parent, { recursive: true });
  if (await postgresCanEnter(parent)) return join(parent, 'stack');
  // Only root gets here, with a checkout that is closed to the account that runs Postgres.
  return join('/var/lib/hallpass-stack', createHash('sha256').update(CHECKOUT).digest('hex').slice(0, 12));
}

async function writeEnvFile({ dir, env }: Stack): Promise<string> {
  const file = join(dir, 'stack.env');
  const lines = Object.entries(env).map(([name, value]) => `${name}=${shellQuote(value)}\n`);
  await writeFile(file, lines.join(''), { mode: 0o600 });
  return file;
}

function instructions(servers: Server[], envFile: string): string {
  return `
${servers.map(({ name, port, logFile }) => `  ${name.padEnd(9)} port ${port}, log in ${logFile}`).join('\n')}

Ready. To run Hallpass on these servers, in another terminal:

  set -a; . ${shellQuote(envFile)}; set +a
  npx hallpass serve

Ctrl-C stops the servers and keeps their data.`;
}

async function watchUntilSignal(servers: Server[]): Promise<void> {
  let signalled = false;
  // Not `once`: under npm one Ctrl-C can arrive twice, and the second would cut the shutdown short.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => (signalled = true));
  while (!signalled) {
    const down = servers.find((server) => server.pid === undefined);
    if (down) throw new Error(`${down.name} ended unexpectedly. See ${down.logFile}.`);
    await sleep(250);
  }
}

main().catch((error: Error) => {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
});
