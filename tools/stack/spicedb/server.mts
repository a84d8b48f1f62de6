import type { SpawnOptions } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PostgresServer } from '../postgres/server.mjs';
import type { Certificates } from '../support/certificates.mjs';
import type { Identity } from '../support/identity.mjs';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv, run } from '../support/run.mjs';
import { Server } from '../support/server.mjs';
import { isServing } from './health.mjs';

const COMMON_FLAGS = ['--datastore-engine=postgres', '--skip-release-check', '--log-level=warn'];

// These make checks cheaper; docs/deployment.md says how. docker-compose.yml has them too.
const TUNED_FLAG = '--dispatch-check-permission-concurrency-limit=1';
const TUNED_URL_PARAMETERS = 'default_query_exec_mode=cache_statement&plan_cache_mode=force_custom_plan';

export interface SpiceDbSetup {
  binary: string;
  logDir: string;
  postgres: PostgresServer;
  database: string;
  identity: Identity['spicedb'];
  certificates?: Certificates;
  /** False leaves SpiceDB's own defaults, for a benchmark to compare with. */
  tuned: boolean;
}

export class SpiceDbServer extends Server {
  /** `host:port` */
  readonly endpoint: string;
  /** Its datastore, in the stack's Postgres. */
  readonly database: string;
  readonly token: string;
  readonly #setup: SpiceDbSetup;

  static async prepare(setup: SpiceDbSetup): Promise<SpiceDbServer> {
    await migrate(setup);
    return new SpiceDbServer(setup);
  }

  constructor(setup: SpiceDbSetup) {
    const { binary, logDir, database, identity, certificates } = setup;
    // grpc-js sends the host as the TLS server name, which must not be an IP address.
    const endpoint = `${certificates ? 'localhost' : LOOPBACK}:${identity.port}`;
    const ca = certificates && readFileSync(certificates.caFile);
    super({
      name: 'SpiceDB',
      port: identity.port,
      logFile: join(logDir, `${database}.log`),
      command: binary,
      args: ['serve', ...COMMON_FLAGS, ...serveFlags(setup)],
      options: processOptions(setup),
      isReady: () => isServing(endpoint, ca),
    });
    this.#setup = setup;
    this.database = database;
    this.endpoint = endpoint;
    this.token = identity.token;
  }

  /** Restarts it on a new, empty datastore: no schema and no relationships. */
  wipe(): Promise<void> {
    return this.restartAround(async () => {
      await this.#setup.postgres.dropDatabase(this.#setup.database);
      await migrate(this.#setup);
    });
  }
}

async function migrate(setup: SpiceDbSetup): Promise<void> {
  await setup.postgres.createDatabase(setup.database);
  await run(setup.binary, ['datastore', 'migrate', 'head', ...COMMON_FLAGS], processOptions(setup));
}

function serveFlags({ identity, certificates, tuned }: SpiceDbSetup): string[] {
  return [
    `--grpc-addr=${LOOPBACK}:${identity.port}`,
    '--metrics-enabled=false',
    '--telemetry-endpoint=',
    // By default each SpiceDB holds 30 connections open, and several share this Postgres.
    '--datastore-conn-pool-read-min-open=2',
    '--datastore-conn-pool-write-min-open=1',
    ...(tuned ? [TUNED_FLAG] : []),
    ...(certificates
      ? [`--grpc-tls-cert-path=${certificates.certFile}`, `--grpc-tls-key-path=${certificates.keyFile}`]
      : []),
  ];
}

/**
 * Secrets travel in the environment, which the process list does not show. The working folder is ours, because SpiceDB
 * reads settings from a file in it.
 */
function processOptions({ logDir, postgres, database, identity, certificates, tuned }: SpiceDbSetup): SpawnOptions {
  const tls = certificates
    ? `sslmode=verify-full&sslrootcert=${encodeURIComponent(certificates.caFile)}`
    : 'sslmode=disable';
  return {
    cwd: logDir,
    env: cleanEnv({
      SPICEDB_DATASTORE_CONN_URI: `${postgres.url(database)}?${tls}${tuned ? `&${TUNED_URL_PARAMETERS}` : ''}`,
      SPICEDB_GRPC_PRESHARED_KEY: identity.token,
    }),
  };
}
