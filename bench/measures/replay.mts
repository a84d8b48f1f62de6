import assert from 'node:assert/strict';
import { Direct } from '../support/direct.mjs';
import { atLeast } from '../support/results.mjs';
import { TENANT } from '../support/site.mjs';
import { inTurns, median, timed } from '../support/timing.mjs';

/** Both fill an empty SpiceDB. The replay also reads the whole log and rebuilds the derived tables. */
export async function replay({ small }) {
  const site = await small();
  const tuples = await site.tuples();
  const succeeds = async (...words) => {
    const { code, stderr } = await site.command.cli([...words, '--tenant', TENANT]);
    assert.equal(code, 0, stderr);
  };
  // A projector would refill the emptied SpiceDB by itself, and be timed instead.
  await site.projector.stop();
  const [ours, theirs] = await inTurns(1, [
    async () => {
      await site.stack.spicedb.wipe();
      return timed(() => succeeds('replay'));
    },
    async () => {
      const direct = await Direct.start(site);
      return timed(() => direct.fill(tuples)).finally(() => direct.stop());
    },
  ]);
  await succeeds('verify');
  site.projector = await site.app('projector');
  const rate = (times) => (1000 * tuples.length) / median(times);
  return [atLeast(0.7, 'Relationships replayed, against raw WriteRelationships', rate(ours), rate(theirs), '/s')];
}
