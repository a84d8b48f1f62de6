import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv, run } from '../support/run.mjs';
import { Server } from '../support/server.mjs';
import { brokerProperties, clientProperties, SASL_USERNAME, SCRAM_MECHANISMS } from './config.mjs';

const PRIVATE = { mode: 0o600 };
const BROKER_CONFIG = 'server.properties';
const CLIENT_CONFIG = 'client.properties';
// Logged once the broker has recovered its logs, is unfenced and accepts requests. The port opens earlier.
const READY_LINE = 'Kafka Server started';

/**
 * @typedef {object} KafkaSetup
 * @property {import('./install.mjs').KafkaInstall} install
 * @property {string} dir
 * @property {import('../support/identity.mjs').Identity['kafka']} identity
 * @property {import('../index.mjs').Certificates} [certificates]
 */

export class KafkaServer extends Server {
  #setup;

  /** @param {KafkaSetup} setup */
  static async prepare(setup) {
    const { dir, identity, certificates } = setup;
    const dataDir = join(dir, 'data');
    await mkdir(dir, { recursive: true, mode: 0o700 });
    const stores = certificates && (await writeKeystore(dir, certificates));
    await writeFile(join(dir, BROKER_CONFIG), brokerProperties(identity, dataDir, stores), PRIVATE);
    await writeFile(join(dir, CLIENT_CONFIG), clientProperties(identity, stores), PRIVATE);
    if (!existsSync(join(dataDir, 'meta.properties'))) await formatStorage(setup);
    return new KafkaServer(setup);
  }

  /** @param {KafkaSetup} setup */
  constructor(setup) {
    super({
      name: 'Kafka',
      port: setup.identity.port,
      logFile: `${setup.dir}.log`,
      command: setup.install.java,
      args: [...jvmArgs(setup, 'info'), 'kafka.Kafka', BROKER_CONFIG],
      options: { cwd: setup.dir, env: cleanEnv() },
      isReady: async ({ readLog }) => (await readLog()).includes(READY_LINE),
    });
    this.#setup = setup;
    this.brokers = `${LOOPBACK}:${this.port}`;
    this.clientConfigFile = join(setup.dir, CLIENT_CONFIG);
  }

  /**
   * @param {string} className
   * @param {string[]} [args]
   * @param {string | Uint8Array} [stdin]
   */
  tool(className, args = [], stdin) {
    const javaArgs = [...jvmArgs(this.#setup, 'warn'), className, ...args];
    return run(this.#setup.install.java, javaArgs, { env: cleanEnv(), input: stdin });
  }
}

/**
 * Tuned for a quick start and a small footprint, not for throughput.
 *
 * @param {KafkaSetup} setup
 * @param {'info' | 'warn'} logLevel
 */
function jvmArgs({ install, dir }, logLevel) {
  return [
    '-Xmx512m',
    '-XX:+UseSerialGC',
    '-XX:TieredStopAtLevel=1',
    '-XX:-UsePerfData',
    // The compression codecs unpack native libraries, which a killed JVM leaves behind.
    `-Djava.io.tmpdir=${dir}`,
    `-Dorg.slf4j.simpleLogger.defaultLogLevel=${logLevel}`,
    '-Dorg.slf4j.simpleLogger.showDateTime=true',
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    '-cp',
    install.classpath,
  ];
}

/**
 * @param {string} dir
 * @param {import('../index.mjs').Certificates} certificates
 */
async function writeKeystore(dir, { caFile, certFile, keyFile }) {
  const keystoreFile = join(dir, 'keystore.pem');
  await writeFile(keystoreFile, Buffer.concat([await readFile(keyFile), await readFile(certFile)]), PRIVATE);
  return { caFile, keystoreFile };
}

/**
 * Always adds the SCRAM user, so that kept data can later be served with TLS.
 *
 * @param {KafkaSetup} setup
 */
async function formatStorage(setup) {
  const { install, dir, identity } = setup;
  const args = [
    `kafka.tools.StorageTool format --config=${BROKER_CONFIG} --cluster-id=${identity.clusterId}`,
    ...SCRAM_MECHANISMS.map((name) => `--add-scram=${name}=[name=${SASL_USERNAME},password=${identity.password}]`),
  ];
  // An argument file keeps the password out of the process list.
  const argFile = join(dir, 'format.args');
  await writeFile(argFile, args.join('\n'), PRIVATE);
  await run(install.java, [...jvmArgs(setup, 'warn'), `@${argFile}`], { cwd: dir, env: cleanEnv() });
  await rm(argFile);
}
