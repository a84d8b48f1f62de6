// The three apps on the real servers, for the same *.api.spec.ts files that run on the embedded default.
import { randomBytes } from 'node:crypto';
import { startStack } from '../../tools/stack/index.mjs';
import { setUpScratch } from './scratch-setup.mjs';
import { launch, type RunningServer, type Settings } from './server.mjs';

const SERVERS = ['HALLPASS_DATABASE_URL', 'HALLPASS_SPICEDB_ENDPOINT', 'HALLPASS_KAFKA_BROKERS'];

/** The servers that the settings name, or else new ones. */
async function servers(): Promise<{ env: Settings; stop(): Promise<void> }> {
  const missing = SERVERS.filter((name) => !process.env[name]);
  if (missing.length === SERVERS.length) return startStack();
  if (missing.length > 0) throw new Error(`to test against your own servers, also set ${missing.join(' and ')}`);
  const named = Object.entries(process.env).filter(([name]) => /^HALLPASS_(DATABASE|SPICEDB|KAFKA)_/.test(name));
  return { env: Object.fromEntries(named), stop: async () => {} };
}

export default async function setUp(): Promise<void> {
  await setUpScratch();
  const stack = await servers();
  const env = { ...stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex') };
  const start = (role: string): Promise<RunningServer> => launch({ args: ['--role', role], env });
  const apps = await Promise.all([start('command'), start('check'), start('projector')]);
  const [{ url, grpcAddress, key }, check] = apps;
  process.env.TEST_SERVER = JSON.stringify({ url, grpcAddress, key, checkUrl: check.url });
  process.env.TEST_STACK_ENV = JSON.stringify(stack.env);
  globalThis.stopTestServers = async () => {
    await Promise.all(apps.map((app) => app.stop()));
    await stack.stop();
  };
}
