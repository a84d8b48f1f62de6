// The real Postgres, Kafka and SpiceDB on loopback, without Docker. index.d.mts documents these exports.
import { installServers } from './install.mjs';
import { Stack } from './stack.mjs';

/** @param {import('./index.mjs').StackOptions} [options] */
export function startStack(options) {
  return Stack.start(options);
}

/** @param {import('./index.mjs').InstallOptions} [options] */
export async function installStack(options) {
  await installServers(options);
}
