import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv, type Output, run } from '../support/run.mjs';
import { Server } from '../support/server.mjs';
import { ADMIN, type Cluster, type PostgresSetup, prepareCluster } from './cluster.mjs';

// Not a superuser, as on a managed Postgres: whatever would need one fails here too.
const OWNER = 'hallpass';
const DATABASE_NAME = /^[A-Za-z0-9_-]{1,63}$/;

export class PostgresServer extends Server {
  readonly #setup: PostgresSetup;

  static async prepare(setup: PostgresSetup): Promise<PostgresServer> {
    return new PostgresServer(setup, await prepareCluster(setup));
  }

  constructor(setup: PostgresSetup, { dataDir, args, options }: Cluster) {
    super({
      name: 'Postgres',
      port: setup.identity.port,
      logFile: `${setup.dir}.log`,
      command: join(setup.binDir, 'postgres'),
      args,
      options,
      isReady: ({ pid }) => isReady(dataDir, pid),
      // SIGTERM would wait for every client to leave.
      stopSignal: 'SIGINT',
      // Unlike SIGKILL, this takes the backends and the shared memory with it.
      orphanSignal: 'SIGQUIT',
      beforeKill: killBackends,
    });
    this.#setup = setup;
  }

  async createOwner(): Promise<void> {
    await this.#sql(`
      SELECT $$CREATE ROLE ${OWNER} LOGIN CREATEDB PASSWORD '${this.#setup.identity.password}'$$
      WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = '${OWNER}') \\gexec`);
  }

  /** Creates the database unless it exists, and returns its URL. Its owner is not a superuser. */
  async createDatabase(name: string): Promise<string> {
    await this.#sql(`
      SELECT 'CREATE DATABASE "${checked(name)}" OWNER ${OWNER}'
      WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = '${name}') \\gexec`);
    return this.url(name);
  }

  /** Drops the database if it exists, ending its connections. */
  async dropDatabase(name: string): Promise<void> {
    await this.#sql(`DROP DATABASE IF EXISTS "${checked(name)}" WITH (FORCE);`);
  }

  /** Carries no `sslmode`: node-postgres would let it replace the caller's `ssl` option, CA included. */
  url(name: string): string {
    return `postgres://${OWNER}:${this.#setup.identity.password}@${LOOPBACK}:${this.port}/${checked(name)}`;
  }

  #sql(input: string): Promise<Output> {
    const { binDir, identity, certificates } = this.#setup;
    const env = cleanEnv({
      PGHOST: LOOPBACK,
      PGPORT: String(this.port),
      PGUSER: ADMIN,
      PGPASSWORD: identity.adminPassword,
      ...(certificates ? { PGSSLMODE: 'verify-full', PGSSLROOTCERT: certificates.caFile } : { PGSSLMODE: 'disable' }),
    });
    return run(join(binDir, 'psql'), ['--no-psqlrc', '--quiet', '--set=ON_ERROR_STOP=1'], { env, input });
  }
}

function checked(name: string): string {
  if (DATABASE_NAME.test(name)) return name;
  throw new Error(`The database name ${JSON.stringify(name)} must match ${DATABASE_NAME.source}.`);
}

/** Reads the status in Postgres's lock file, because the port already opens while recovery is still running. */
async function isReady(dataDir: string, pid: number): Promise<boolean> {
  const lines = (await readFile(join(dataDir, 'postmaster.pid'), 'utf8').catch(() => '')).split('\n');
  return Number(lines[0]) === pid && lines[7]?.trim() === 'ready';
}

/**
 * Each backend leads its own process group. A busy one would survive the postmaster, go on answering its client and
 * block the next start.
 */
async function killBackends(postmaster: number): Promise<void> {
  // Frozen, it can neither fork new backends nor reap the listed ones and free their ids for reuse.
  process.kill(postmaster, 'SIGSTOP');
  const { stdout } = await run('ps', ['-A', '-o', 'pid=', '-o', 'ppid=']);
  for (const line of stdout.trim().split('\n')) {
    const [pid, parent] = line.trim().split(/\s+/).map(Number);
    if (pid && parent === postmaster) process.kill(pid, 'SIGKILL');
  }
}
