import { startEmptyServer } from '../support/empty-rpc.mjs';
import type { GrpcCaller } from '../support/grpc-caller.mjs';
import type { Bench } from '../support/measure.mjs';
import { CALLERS } from '../support/side-by-side.mjs';
import { atLeast, type Result } from '../support/results.mjs';
import { inParallel, inTurns, median } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

/** Cached checks at default freshness, at which each still asks Postgres whether anything has changed. */
export async function emptyRpc({ small }: Bench): Promise<Result[]> {
  const deployment = await small();
  const empty = await startEmptyServer(deployment);
  const traffic = new Traffic(deployment.university, 4);
  const known = Array.from({ length: 1000 }, () => traffic.check());
  const checks = Array.from({ length: 10 }, () => known).flat();
  const rateOf = (caller: GrpcCaller) => async () =>
    (1000 * checks.length) / (await inParallel(checks, CALLERS, (check) => caller.allowed(check)));
  const contenders = [rateOf(deployment.cached.caller), rateOf(empty.caller)] as const;
  await inTurns(1, contenders);
  await deployment.indexed();
  const [ours, theirs] = await inTurns(3, contenders);
  empty.stop();
  return [atLeast(0.6, 'Cached checks, against an empty RPC', median(ours), median(theirs), '/s')];
}
