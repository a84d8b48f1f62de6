import type { SpawnOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chown, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Certificates } from '../support/certificates.mjs';
import type { Identity } from '../support/identity.mjs';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv, run } from '../support/run.mjs';
import { postgresAccount, postgresCanEnter } from './account.mjs';

export const ADMIN = 'postgres';

export interface PostgresSetup {
  binDir: string;
  dir: string;
  identity: Identity['postgres'];
  certificates?: Certificates;
}

/** A prepared data folder, and how to start Postgres on it. */
export interface Cluster {
  dataDir: string;
  args: string[];
  options: SpawnOptions;
}

/** Creates the data folder if it is new, and writes this run's configuration. */
export async function prepareCluster({ binDir, dir, identity, certificates }: PostgresSetup): Promise<Cluster> {
  const account = await postgresAccount();
  if (!(await postgresCanEnter(dirname(dir)))) {
    throw new Error(`Postgres cannot run as root, and other users cannot enter ${dirname(dir)}. Use another folder.`);
  }
  await mkdir(dir, { recursive: true, mode: 0o700 });
  if (account) await chown(dir, account.uid, account.gid);

  const writePrivate = async (path: string, content: string | Buffer): Promise<void> => {
    await writeFile(path, content, { mode: 0o600 });
    if (account) await chown(path, account.uid, account.gid);
  };
  const options = { ...account, cwd: dir, env: cleanEnv() };
  const dataDir = join(dir, 'data');

  if (!existsSync(dataDir)) {
    // Built aside, so that an interrupted first start leaves nothing that looks like a database.
    const staging = join(dir, 'data.new');
    const passwordFile = join(dir, 'password');
    await rm(staging, { recursive: true, force: true });
    await writePrivate(passwordFile, identity.adminPassword);
    const access = [`--username=${ADMIN}`, `--pwfile=${passwordFile}`, '--auth=scram-sha-256'];
    await run(join(binDir, 'initdb'), [...access, '--encoding=UTF8', '--locale=C', '--no-sync', staging], options);
    await rm(passwordFile);
    await rename(staging, dataDir);
  }

  const connectionType = certificates ? 'hostssl' : 'host';
  await writePrivate(join(dataDir, 'pg_hba.conf'), `${connectionType} all all ${LOOPBACK}/32 scram-sha-256\n`);
  if (certificates) {
    // Copied to the default names, because Postgres accepts only a key that is private to its own account.
    await writePrivate(join(dataDir, 'server.crt'), await readFile(certificates.certFile));
    await writePrivate(join(dataDir, 'server.key'), await readFile(certificates.keyFile));
  }

  const settings = {
    listen_addresses: LOOPBACK,
    port: identity.port,
    unix_socket_directories: '',
    ssl: certificates ? 'on' : 'off',
    max_connections: 300,
    // SpiceDB's Watch API depends on it.
    track_commit_timestamp: 'on',
    // Until the planner knows how many past cursors SpiceDB keeps, it reads them all to find one.
    autovacuum_analyze_scale_factor: 0.01,
  };
  const args = ['-D', dataDir, ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)];
  return { dataDir, args, options };
}
