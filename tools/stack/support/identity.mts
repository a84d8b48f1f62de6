import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { newSecret } from './secrets.mjs';

/**
 * What must stay the same for as long as a stack's data is kept.
 *
 * @typedef {object} Identity
 * @property {{ port: number, password: string, adminPassword: string }} postgres
 * @property {{ port: number, controllerPort: number, clusterId: string, password: string }} kafka
 * @property {{ port: number, token: string }} spicedb
 */

/**
 * Reads the ports and secrets kept in `dir`, or makes them, and claims the ports. The claim also keeps a second stack
 * out of the folder.
 *
 * @param {string} dir
 * @param {import('./ports.mjs').Ports} ports
 * @returns {Promise<Identity>}
 */
export async function claimIdentity(dir, ports) {
  const file = join(dir, 'stack.json');
  if (!existsSync(file)) {
    const identity = await newIdentity(ports);
    await writeFile(file, JSON.stringify(identity, null, 2), { mode: 0o600, flag: 'wx' });
    return identity;
  }

  /** @type {Identity} */
  const identity = JSON.parse(await readFile(file, 'utf8'));
  const { postgres, kafka, spicedb } = identity;
  for (const port of [postgres.port, kafka.port, kafka.controllerPort, spicedb.port]) {
    if (!(await ports.claim(port))) {
      throw new Error(`Port ${port} is in use. Is this stack already running? If not, change the port in ${file}.`);
    }
  }
  return identity;
}

/** @param {import('./ports.mjs').Ports} ports */
async function newIdentity(ports) {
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
