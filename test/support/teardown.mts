import { rmSync } from 'node:fs';

declare global {
  /** Set by the suite's global setup, which runs in the same process as this. */
  var stopTestServers: () => Promise<unknown>;
}

export default async function tearDown(): Promise<void> {
  await globalThis.stopTestServers();
  if (process.env.TEST_SCRATCH) rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true });
}
