// One embedded server for the whole run: the *.api.spec.ts files each work in tenants of their own.
import { setUpScratch } from './scratch-setup.mjs';
import { launch } from './server.mjs';

export default async function setUp(): Promise<void> {
  await setUpScratch();
  const server = await launch();
  const { url, grpcAddress, key } = server;
  process.env.TEST_SERVER = JSON.stringify({ url, grpcAddress, key });
  globalThis.stopTestServers = server.stop;
}
