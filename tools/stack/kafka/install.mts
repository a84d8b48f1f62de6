import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from '../support/cache.mjs';
import { run } from '../support/run.mjs';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const OLDEST_JAVA = 17;
const DOWNLOAD_DEADLINE_MS = 20 * 60_000;

export interface KafkaInstall {
  java: string;
  classpath: string;
}

export async function installKafka(log: (message: string) => void): Promise<KafkaInstall> {
  const pom = await readFile(POM, 'utf8');
  const version = /<kafka\.version>(.+?)</.exec(pom)?.[1];
  try {
    const java = await findJava();
    const dir = await cached(`kafka-${version}`, pom, (staging) => {
      log(`Downloading Kafka ${version} with Maven.`);
      const goal = ['dependency:copy-dependencies', '-DincludeScope=runtime', `-DoutputDirectory=${staging}`];
      return run('mvn', ['--batch-mode', '--quiet', '--file', POM, ...goal], { timeout: DOWNLOAD_DEADLINE_MS });
    });
    return { java, classpath: join(dir, '*') };
  } catch (cause) {
    const needs = `It needs Java ${OLDEST_JAVA} or later, and Maven for the first download`;
    const example = `Debian, Ubuntu: sudo apt-get install openjdk-${OLDEST_JAVA}-jre-headless maven`;
    const reason = (cause as Error).message;
    throw new Error(`Kafka ${version} is not available. ${needs} (${example}).\n${reason}`, { cause });
  }
}

async function findJava(): Promise<string> {
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  const { stderr } = await run(java, ['-version']);
  const version = /version "(.+?)"/.exec(stderr)?.[1] ?? 'unknown';
  if (Number.parseInt(version, 10) >= OLDEST_JAVA) return java;
  throw new Error(`The version of ${java} is ${version}.`);
}
