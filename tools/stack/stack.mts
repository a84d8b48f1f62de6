import { chmod, mkdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type InstallOptions, installServers, type Programs, type ServerName } from './install.mjs';
import { KafkaServer } from './kafka/server.mjs';
import { PgBouncerServer } from './pgbouncer/server.mjs';
import { PostgresServer } from './postgres/server.mjs';
import { HALLPASS_DATABASE, hallpassSettings } from './settings.mjs';
import { SpiceDbServer } from './spicedb/server.mjs';
import { type Certificates, makeCertificates } from './support/certificates.mjs';
import { claimIdentity, type Identity } from './support/identity.mjs';
import { Ports } from './support/ports.mjs';
import { makeScratchDir } from './support/scratch.mjs';
import { newSecret } from './support/secrets.mjs';
import { settleAll } from './support/settle.mjs';

export interface StackOptions<S extends ServerName = ServerName> extends InstallOptions<S> {
  /** Keeps data, ports and secrets here between runs. By default a temporary folder, which `stop()` removes. */
  dir?: string;
  /** Every server speaks only TLS, under a CA made for this run. Kafka also demands SASL: PLAIN or either SCRAM. */
  tls?: boolean;
}

/** Postgres, Kafka and SpiceDB on loopback, with their data in one folder. */
export class NativeStack {
  readonly dir: string;
  /** The `HALLPASS_*` settings for the servers that were started. Holds secrets. */
  env: Record<string, string> = {};
  postgres: PostgresServer | undefined;
  kafka: KafkaServer | undefined;
  spicedb: SpiceDbServer | undefined;
  /** Set with `tls: true`. */
  certificates: Certificates | undefined;

  readonly #programs: Programs;
  #ports = new Ports();
  #spiceDbs: Promise<SpiceDbServer>[] = [];
  #addedSpiceDbs = 0;
  #pgBouncer: PgBouncerServer | undefined;
  #removeDir: (() => Promise<void>) | undefined;
  #stopping: Promise<void> | undefined;

  static async start({ dir, tls = false, ...installOptions }: StackOptions = {}): Promise<NativeStack> {
    const programs = await installServers(installOptions);
    const folder = dir ? { path: dir, remove: undefined } : await makeScratchDir(join(tmpdir(), 'hallpass-stack-'));
    const stack = new NativeStack(programs, resolve(folder.path), folder.remove);
    try {
      await stack.#start(tls);
    } catch (error) {
      await stack.stop();
      throw error;
    }
    return stack;
  }

  constructor(programs: Programs, dir: string, removeDir?: () => Promise<void>) {
    this.#programs = programs;
    this.dir = dir;
    this.#removeDir = removeDir;
  }

  /** Starts another SpiceDB, with its own empty database, port and token. It stops with the stack. */
  async addSpiceDb({ tuned = true } = {}): Promise<SpiceDbServer> {
    const database = `spicedb_${++this.#addedSpiceDbs}`;
    const identity = { port: await this.#ports.claimAny(), token: newSecret() };
    // A kept folder may hold this database from an earlier run.
    await this.postgres?.dropDatabase(database);
    return this.#startSpiceDb(database, identity, tuned);
  }

  /** Starts a pooler in front of Hallpass's database, installing it if need be. It stops with the stack. */
  async addPgBouncer(): Promise<PgBouncerServer> {
    const url = this.postgres?.url(HALLPASS_DATABASE);
    if (!url) throw new Error('This stack was started without "postgres" among its servers.');
    this.#pgBouncer ??= await PgBouncerServer.prepare(join(this.dir, 'pgbouncer'), await this.#ports.claimAny(), url);
    await this.#pgBouncer.start();
    return this.#pgBouncer;
  }

  stop(): Promise<void> {
    return (this.#stopping ??= this.#stop());
  }

  async #start(tls: boolean): Promise<void> {
    await mkdir(this.dir, { recursive: true });
    // Postgres may run under another account, which has to pass through. Everything inside is private on its own.
    await chmod(this.dir, 0o711);
    const identity = await claimIdentity(this.dir, this.#ports);
    if (tls) this.certificates = await makeCertificates(join(this.dir, 'tls'));

    await settleAll([this.#startKafka(identity), this.#startPostgresThenSpiceDb(identity)]);
    this.env = hallpassSettings(this, identity.kafka.password);
  }

  async #startKafka({ kafka: identity }: Identity): Promise<void> {
    const install = this.#programs.kafka;
    if (!install) return;
    const { certificates } = this;
    this.kafka = await KafkaServer.prepare({ install, dir: join(this.dir, 'kafka'), identity, certificates });
    await this.kafka.start();
  }

  async #startPostgresThenSpiceDb({ postgres: identity, spicedb }: Identity): Promise<void> {
    const binDir = this.#programs.postgres;
    if (!binDir) return;
    const { certificates } = this;
    this.postgres = await PostgresServer.prepare({ binDir, dir: join(this.dir, 'postgres'), identity, certificates });
    await this.postgres.start();
    await this.postgres.createOwner();
    await this.postgres.createDatabase(HALLPASS_DATABASE);
    if (this.#programs.spicedb) this.spicedb = await this.#startSpiceDb('spicedb', spicedb);
  }

  #startSpiceDb(database: string, identity: Identity['spicedb'], tuned = true): Promise<SpiceDbServer> {
    const { postgres, certificates, dir: logDir } = this;
    const binary = this.#programs.spicedb;
    if (!binary || !postgres) throw new Error('This stack was started without "spicedb" among its servers.');
    if (this.#stopping) throw new Error('This stack has been stopped.');

    const starting = SpiceDbServer.prepare({ binary, logDir, postgres, database, identity, certificates, tuned }).then(
      (server) => server.start().then(() => server),
    );
    // Listed while still starting, so that a concurrent stop() cannot miss it.
    this.#spiceDbs.push(starting);
    return starting;
  }

  async #stop(): Promise<void> {
    try {
      await settleAll([this.kafka?.stop(), this.#pgBouncer?.stop(), this.#stopSpiceDbsThenPostgres()]);
    } finally {
      await this.#ports.release();
      await this.#removeDir?.();
    }
  }

  async #stopSpiceDbsThenPostgres(): Promise<void> {
    const started = await Promise.allSettled(this.#spiceDbs);
    await settleAll(started.map((result) => result.status === 'fulfilled' && result.value.stop()));
    await this.postgres?.stop();
  }
}
