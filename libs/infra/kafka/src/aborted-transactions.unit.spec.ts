import fc from 'fast-check';
import { inMemory } from '../../../../test/properties/runs.js';
import { committedRecords } from './aborted-transactions.js';
import { recordsOf } from './records.js';

const [ABORT_KEY, COMMIT_KEY] = [Buffer.from([0, 0, 0, 0]), Buffer.from([0, 0, 0, 1])];

const steps = fc.array(
  fc.record({
    producerId: fc.constantFrom('1', '2', '3'),
    action: fc.constantFrom('send', 'send', 'send', 'send alone', 'commit', 'abort', 'abort'),
    size: fc.integer({ min: 1, max: 3 }),
    compressed: fc.boolean(),
    key: fc.constantFrom(null, ABORT_KEY),
  }),
  { maxLength: 40, size: 'max' },
);

/** The partition that these steps write. As in a broker, aborted transactions are listed in the order of their ends. */
function partitionOf(history) {
  const [batches, aborted, committed] = [[], [], []];
  const open = new Map<string, number[]>();
  let end = 0;
  const finish = (producerId: string, commits: boolean) => {
    const offsets = open.get(producerId);
    if (!open.delete(producerId)) return;
    if (commits) committed.push(...offsets);
    else aborted.push({ producerId, firstOffset: String(offsets[0]), lastOffset: end });
    const batchContext = { producerId, inTransaction: true };
    batches.push([
      { offset: String(end++), key: commits ? COMMIT_KEY : ABORT_KEY, isControlRecord: true, batchContext },
    ]);
  };
  for (const { producerId, action, size, compressed, key } of history) {
    if (action === 'commit' || action === 'abort') {
      finish(producerId, action === 'commit');
      continue;
    }
    const batchContext = { producerId, inTransaction: action === 'send' };
    const offsets = Array.from({ length: size }, () => end++);
    if (action === 'send') open.set(producerId, [...(open.get(producerId) ?? []), ...offsets]);
    else committed.push(...offsets);
    const records = offsets.map((offset) => ({ offset: String(offset), key, batchContext }));
    batches.push(compressed ? [{ offset: String(end - 1), batchContext, unpack: () => records }] : records);
  }
  for (const producerId of [...open.keys()]) finish(producerId, false);
  return { batches, aborted, committed: committed.sort((a, b) => a - b), end };
}

test('a reader gets the committed records and no others, wherever its fetches begin and end', () => {
  const turns = fc.infiniteStream(fc.record({ batches: fc.integer({ min: 1, max: 12 }), records: fc.nat(8) }));
  fc.assert(
    fc.property(steps, turns, (history, turn) => {
      const { batches, aborted, committed, end } = partitionOf(history);
      const read = [];
      for (let next = 0; next < end;) {
        const [from, limits] = [next, turn.next().value];
        const fetched = batches.filter((batch) => Number(batch.at(-1).offset) >= from).slice(0, limits.batches);
        const messages = fetched.flat().filter(({ offset }) => Number(offset) >= from);
        const upTo = Number(messages.at(-1).offset);
        const abortedTransactions = aborted.filter((it) => it.lastOffset >= from && Number(it.firstOffset) <= upTo);
        const kept = committedRecords({ messages, abortedTransactions });
        expect(Number(kept.at(-1).offset)).toBe(upTo);

        const offsets = kept.flatMap((it) => [...recordsOf(it, String(from))]).map(({ offset }) => Number(offset));
        const taken = offsets.slice(0, limits.records + 1);
        read.push(...taken);
        next = 1 + (taken.length < offsets.length ? taken.at(-1) : upTo);
      }
      expect(read).toEqual(committed);
    }),
    inMemory(500),
  );
});
