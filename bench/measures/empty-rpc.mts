import { fork } from 'node:child_process';
import { once } from 'node:events';
import { CALLERS } from '../support/race.mjs';
import { atLeast } from '../support/results.mjs';
import { inParallel, inTurns, median } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

/** Remembered checks at default freshness, so each still learns from Postgres that nothing has changed. */
export async function emptyRpc({ small }) {
  const site = await small();
  const server = fork(new URL('../support/empty-server.mjs', import.meta.url));
  const [port] = await once(server, 'message');
  const empty = site.caller({ grpcAddress: `127.0.0.1:${port}`, key: site.cached.key });
  const traffic = new Traffic(site.university, 4);
  const known = Array.from({ length: 1000 }, () => traffic.check());
  const checks = Array.from({ length: 10 }, () => known).flat();
  const rateOf = (caller) => async () =>
    (1000 * checks.length) / (await inParallel(checks, CALLERS, (check) => caller.allowed(check)));
  const contenders = [rateOf(site.cached.caller), rateOf(empty)];
  await inTurns(1, contenders);
  const [ours, theirs] = await inTurns(3, contenders);
  server.disconnect();
  return [atLeast(0.6, 'Cached checks, against an empty RPC', median(ours), median(theirs), '/s')];
}
