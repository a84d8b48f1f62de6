import { chmod, mkdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { installServers } from './install.mjs';
import { KafkaServer } from './kafka/server.mjs';
import { PostgresServer } from './postgres/server.mjs';
import { HALLPASS_DATABASE, hallpassSettings } from './settings.mjs';
import { SpiceDbServer } from './spicedb/server.mjs';
import { makeCertificates } from './support/certificates.mjs';
import { claimIdentity } from './support/identity.mjs';
import { Ports } from './support/ports.mjs';
import { makeScratchDir } from './support/scratch.mjs';
import { newSecret } from './support/secrets.mjs';
import { settleAll } from './support/settle.mjs';

/** @typedef {import('./support/identity.mjs').Identity} Identity */

/** Postgres, Kafka and SpiceDB on loopback, with their data in one folder. */
export class Stack {
  /** @type {Record<string, string>} */
  env = {};
  /** @type {PostgresServer | undefined} */
  postgres;
  /** @type {KafkaServer | undefined} */
  kafka;
  /** @type {SpiceDbServer | undefined} */
  spicedb;
  /** @type {import('./index.mjs').Certificates | undefined} */
  certificates;

  #programs;
  #ports = new Ports();
  /** @type {Promise<SpiceDbServer>[]} */
  #spiceDbs = [];
  #addedSpiceDbs = 0;
  /** @type {(() => Promise<void>) | undefined} */
  #removeDir;
  /** @type {Promise<void> | undefined} */
  #stopping;

  /** @param {import('./index.mjs').StackOptions} [options] */
  static async start({ dir, tls = false, ...installOptions } = {}) {
    const programs = await installServers(installOptions);
    const folder = dir ? { path: dir, remove: undefined } : await makeScratchDir(join(tmpdir(), 'hallpass-stack-'));
    const stack = new Stack(programs, resolve(folder.path), folder.remove);
    try {
      await stack.#start(tls);
    } catch (error) {
      await stack.stop();
      throw error;
    }
    return stack;
  }

  /**
   * @param {Awaited<ReturnType<typeof installServers>>} programs
   * @param {string} dir
   * @param {() => Promise<void>} [removeDir]
   */
  constructor(programs, dir, removeDir) {
    this.#programs = programs;
    this.dir = dir;
    this.#removeDir = removeDir;
  }

  async addSpiceDb() {
    const database = `spicedb_${++this.#addedSpiceDbs}`;
    const identity = { port: await this.#ports.claimAny(), token: newSecret() };
    // A kept folder may hold this database from an earlier run.
    await this.postgres?.dropDatabase(database);
    return this.#startSpiceDb(database, identity);
  }

  stop() {
    return (this.#stopping ??= this.#stop());
  }

  /** @param {boolean} tls */
  async #start(tls) {
    await mkdir(this.dir, { recursive: true });
    // Postgres may run under another account, which has to pass through. Everything inside is private on its own.
    await chmod(this.dir, 0o711);
    const identity = await claimIdentity(this.dir, this.#ports);
    if (tls) this.certificates = await makeCertificates(join(this.dir, 'tls'));

    await settleAll([this.#startKafka(identity), this.#startPostgresThenSpiceDb(identity)]);
    this.env = hallpassSettings(this, identity.kafka.password);
  }

  /** @param {Identity} identity */
  async #startKafka({ kafka: identity }) {
    const install = this.#programs.kafka;
    if (!install) return;
    const { certificates } = this;
    this.kafka = await KafkaServer.prepare({ install, dir: join(this.dir, 'kafka'), identity, certificates });
    await this.kafka.start();
  }

  /** @param {Identity} identity */
  async #startPostgresThenSpiceDb({ postgres: identity, spicedb }) {
    const binDir = this.#programs.postgres;
    if (!binDir) return;
    const { certificates } = this;
    this.postgres = await PostgresServer.prepare({ binDir, dir: join(this.dir, 'postgres'), identity, certificates });
    await this.postgres.start();
    await this.postgres.createOwner();
    await this.postgres.createDatabase(HALLPASS_DATABASE);
    if (this.#programs.spicedb) this.spicedb = await this.#startSpiceDb('spicedb', spicedb);
  }

  /**
   * @param {string} database
   * @param {Identity['spicedb']} identity
   */
  #startSpiceDb(database, identity) {
    const { postgres, certificates, dir: logDir } = this;
    const binary = this.#programs.spicedb;
    if (!binary || !postgres) throw new Error('This stack was started without "spicedb" among its servers.');
    if (this.#stopping) throw new Error('This stack has been stopped.');

    const starting = SpiceDbServer.prepare({ binary, logDir, postgres, database, identity, certificates }).then(
      (server) => server.start().then(() => server),
    );
    // Listed while still starting, so that a concurrent stop() cannot miss it.
    this.#spiceDbs.push(starting);
    return starting;
  }

  async #stop() {
    try {
      await settleAll([this.kafka?.stop(), this.#stopSpiceDbsThenPostgres()]);
    } finally {
      await this.#ports.release();
      await this.#removeDir?.();
    }
  }

  async #stopSpiceDbsThenPostgres() {
    const started = await Promise.allSettled(this.#spiceDbs);
    await settleAll(started.map((result) => result.status === 'fulfilled' && result.value.stop()));
    await this.postgres?.stop();
  }
}
