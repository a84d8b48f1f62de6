import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Ports } from './ports.mjs';
import { newSecret } from './secrets.mjs';

/** The ports, ids and secrets that must stay the same for as long as a stack's data is kept. */
export interface Identity {
  postgres: { port: number; password: string; adminPassword: string };
  kafka: { port: number; controllerPort: number; clusterId: string; password: string };
  spicedb: { port: number; token: string };
}

/**
 * Reads the ports and secrets kept in `dir`, or makes them, and claims the ports. The claim also keeps a second stack
 * out of the folder.
 */
export async function claimIdentity(dir: string, ports: Ports): Promise<Identity> {
  const file = join(dir, 'stack.json');
  if (!existsSync(file)) {
    const identity = await newIdentity(ports);
    await writeFile(file, JSON.stringify(identity, null, 2), { mode: 0o600, flag: 'wx' });
    return identity;
  }

  const identity = JSON.parse(await readFile(file, 'utf8')) as Identity;
  const { postgres, kafka, spicedb } = identity;
  for (const port of [postgres.port, kafka.port, kafka.controllerPort, spicedb.port]) {
    if (!(await ports.claim(port))) {
      throw new Error(`Port ${port} is in use. Is this stack already running? If not, change the port in ${file}.`);
    }
  }
  return identity;
}

async function newIdentity(ports: Ports): Promise<Identity> {
  return {
    postgres: { port: await ports.claimAny(), password: newSecret(), adminPassword: newSecret() },
    kafka: {
      port: await ports.claimAny(),
      controllerPort: await ports.claimAny(),
      clusterId: randomBytes(16).toString('base64url'),
      password: newSecret(),
    },
    spicedb: { port: await ports.claimAny(), token: newSecret() },
  };
}
