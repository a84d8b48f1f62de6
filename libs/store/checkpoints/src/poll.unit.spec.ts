import { setImmediate as nextTurn } from 'node:timers/promises';
import { Poll } from './poll.js';

function controlledPoll() {
  const reads: { resolve(value: number): void; reject(error: Error): void }[] = [];
  return { reads, poll: new Poll(() => new Promise<number>((resolve, reject) => reads.push({ resolve, reject }))) };
}

async function turns() {
  for (let n = 0; n < 3; n++) await nextTurn();
}

test('a caller never gets a read that began before it asked, and late callers share the next one', async () => {
  const { reads, poll } = controlledPoll();
  const early = poll.get(performance.now());
  await turns();
  const late = [poll.get(performance.now()), poll.get(performance.now())];
  reads[0].resolve(1);
  await turns();
  reads[1].resolve(2);
  expect([await early, ...(await Promise.all(late)), reads.length]).toEqual([1, 2, 2, 2]);
  expect(poll.get(0)).toBe(2);
});

test('a failed read does not let an older value through', async () => {
  const { reads, poll } = controlledPoll();
  const first = poll.get(performance.now());
  await turns();
  reads[0].resolve(1);
  await first;
  const asked = performance.now();
  for (const n of [1, 2]) {
    const failing = expect(poll.get(asked)).rejects.toThrow('down');
    await turns();
    reads[n].reject(new Error('down'));
    await failing;
  }
});
