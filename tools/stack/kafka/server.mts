import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Certificates } from '../support/certificates.mjs';
import type { Identity } from '../support/identity.mjs';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv, type Output, run } from '../support/run.mjs';
import { Server } from '../support/server.mjs';
import { brokerProperties, clientProperties, SASL_USERNAME, SCRAM_MECHANISMS, type Stores } from './config.mjs';
import type { KafkaInstall } from './install.mjs';

const PRIVATE = { mode: 0o600 };
const BROKER_CONFIG = 'server.properties';
const CLIENT_CONFIG = 'client.properties';
// Logged once the broker has recovered its logs, is unfenced and accepts requests. The port opens earlier.
const READY_LINE = 'Kafka Server started';

export interface KafkaSetup {
  install: KafkaInstall;
  dir: string;
  identity: Identity['kafka'];
  certificates?: Certificates;
}

export class KafkaServer extends Server {
  /** `host:port` */
  readonly brokers: string;
  /** Connection properties for Kafka's tools: pass it as `--producer.config`, `--command-config` and the like. */
  readonly clientConfigFile: string;
  readonly #setup: KafkaSetup;

  static async prepare(setup: KafkaSetup): Promise<KafkaServer> {
    const { dir, identity, certificates } = setup;
    const dataDir = join(dir, 'data');
    await mkdir(dir, { recursive: true, mode: 0o700 });
    const stores = certificates && (await writeKeystore(dir, certificates));
    await writeFile(join(dir, BROKER_CONFIG), brokerProperties(identity, dataDir, stores), PRIVATE);
    await writeFile(join(dir, CLIENT_CONFIG), clientProperties(identity, stores), PRIVATE);
    if (!existsSync(join(dataDir, 'meta.properties'))) await formatStorage(setup);
    return new KafkaServer(setup);
  }

  constructor(setup: KafkaSetup) {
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
   * Runs one of Kafka's command-line classes, such as `org.apache.kafka.tools.ConsoleProducer`, with exactly these
   * arguments. Rejects unless it exits with 0 within two minutes.
   */
  tool(className: string, args: string[] = [], stdin?: string | Uint8Array): Promise<Output> {
    const javaArgs = [...jvmArgs(this.#setup, 'warn'), className, ...args];
    return run(this.#setup.install.java, javaArgs, { env: cleanEnv(), input: stdin });
  }
}

/** Tuned for a quick start and a small footprint, not for throughput. */
function jvmArgs({ install, dir }: KafkaSetup, logLevel: 'info' | 'warn'): string[] {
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

async function writeKeystore(dir: string, { caFile, certFile, keyFile }: Certificates): Promise<Stores> {
  const keystoreFile = join(dir, 'keystore.pem');
  await writeFile(keystoreFile, Buffer.concat([await readFile(keyFile), await readFile(certFile)]), PRIVATE);
  return { caFile, keystoreFile };
}

/** Always adds the SCRAM user, so that kept data can later be served with TLS. */
async function formatStorage(setup: KafkaSetup): Promise<void> {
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
