// One server with the demo for the whole run. Tests that change something do so in tenants of their own.
import { findChromium } from './chromium.mjs';
import { setUpScratch } from './scratch-setup.mjs';
import { launch, signInLinkOf } from './server.mjs';

export default async function setUp(): Promise<void> {
  findChromium();
  await setUpScratch();
  const server = await launch({ args: ['--demo'] });
  globalThis.stopTestServers = server.stop;
  const { url, grpcAddress, key } = server;
  process.env.TEST_SERVER = JSON.stringify({ url, grpcAddress, key });
  process.env.TEST_SIGN_IN_LINK = await signInLinkOf(server);
}
