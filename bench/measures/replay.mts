import assert from 'node:assert/strict';
import { sleep } from '#libs/shared/kernel';
import { BaselineSpiceDb } from '../support/baseline-spicedb.mjs';
import type { Bench } from '../support/measure.mjs';
import { atLeast, type Result } from '../support/results.mjs';
import { TENANT } from '../support/deployment.mjs';
import { inTurns, median, timed } from '../support/timing.mjs';

/** Both fill an empty SpiceDB. The replay also reads the whole log and rebuilds the derived tables. */
export async function replay({ small }: Bench): Promise<Result[]> {
  const deployment = await small();
  const tuples = await deployment.tuples();
  const succeeds = async (...words: string[]): Promise<void> => {
    const { code, stderr } = await deployment.command.cli([...words, '--tenant', TENANT]);
    assert.equal(code, 0, stderr);
  };
  // A projector would refill the emptied SpiceDB by itself, and be timed instead.
  await deployment.projector.stop();
  const [ours, theirs] = await inTurns(1, [
    async () => {
      await deployment.stack.spicedb.wipe();
      // The command service takes up to a second to reconnect.
      while ((await deployment.command.cli(['status', '--tenant', TENANT])).stdout.includes('unknown'))
        await sleep(100);
      return timed(() => succeeds('replay'));
    },
    async () => {
      const baseline = await BaselineSpiceDb.start(deployment);
      return timed(() => baseline.fill(tuples)).finally(() => baseline.stop());
    },
  ]);
  await succeeds('verify');
  deployment.projector = await deployment.app('projector');
  const rate = (times: number[]): number => (1000 * tuples.length) / median(times);
  return [atLeast(1, 'Relationships replayed, against raw WriteRelationships', rate(ours), rate(theirs), '/s')];
}
