import fc from 'fast-check';
import { type Cursor, START } from '#libs/store/checkpoints';
import { inMemory } from '../../../../test/properties/runs.js';
import { planImport, planWrite, type Step, UPDATES_PER_WRITE } from './plan.js';

const eventSizes = fc.oneof({ weight: 5, arbitrary: fc.nat(4) }, fc.constantFrom(500, 997, 998, 999, 2500));
const histories = fc.array(fc.array(eventSizes, { minLength: 1, maxLength: 6 }), { minLength: 1, maxLength: 6 });

function stepsOf(batches: number[][]): Step[] {
  let position = 0;
  return batches.flatMap((sizes, batch) =>
    sizes.map((size, index) => ({
      position: ++position,
      batch: `b${batch}`,
      endsBatch: index === sizes.length - 1,
      endsTenant: false,
      updates: Array.from({ length: size }, (_, n) => ({ tuple: `t${n}`, present: (n + position) % 3 > 0 })),
    })),
  );
}

const applied = (updates: { tuple: string; present: boolean }[]) =>
  [...new Map(updates.map(({ tuple, present }) => [tuple, present]))]
    .filter(([, present]) => present)
    .map(([tuple]) => tuple)
    .sort();

test('writes fit SpiceDB, always advance, and are settled only where a whole batch has been applied', () => {
  fc.assert(
    fc.property(histories, (batches) => {
      const steps = stepsOf(batches);
      const written = [];
      let cursor: Cursor = START;
      while (cursor.position < steps.length) {
        const { updates, to } = planWrite(cursor, steps.slice(cursor.position));
        expect(to).not.toEqual(cursor);
        expect(new Set(updates.map(({ tuple }) => tuple)).size).toBe(updates.length);
        expect(updates.length).toBeLessThanOrEqual(UPDATES_PER_WRITE);
        written.push(...updates);
        cursor = to;
        if (to.state !== 'settled') continue;
        expect(steps[to.position - 1]).toMatchObject({ endsBatch: true, batch: to.batch });
        expect(applied(written)).toEqual(applied(steps.slice(0, to.position).flatMap((step) => step.updates)));
      }
      expect(cursor.state).toBe('settled');
    }),
    inMemory(60),
  );
});

test('a refill makes full writes until it reaches what readers have seen', () => {
  const steps = stepsOf([[600], [600], [600]]).map((step) => ({
    ...step,
    updates: step.updates.map(({ tuple }) => ({ tuple: `${step.batch}${tuple}`, present: true })),
  }));
  expect(planWrite(START, steps).updates).toHaveLength(600);
  expect(planWrite(START, steps, 3).updates).toHaveLength(UPDATES_PER_WRITE);
  expect(planWrite(START, steps, 3).to).toEqual({ ...START, position: 1, batch: 'b0', state: UPDATES_PER_WRITE - 600 });
});

test('an import creates only what is new, and ends before anything that readers may see', () => {
  const steps = stepsOf([[1500], [0], [0], [5]]);
  steps[0] = { ...steps[0], updates: steps[0].updates.map(({ tuple }) => ({ tuple, present: tuple !== 't2' })) };
  steps[1] = {
    ...steps[1],
    updates: [
      { tuple: 't1', present: false },
      { tuple: 't2', present: true },
    ],
  };
  const { created, others, to } = planImport({ ...START, state: 1 }, steps, 3);
  expect(created).toEqual(Array.from({ length: 1497 }, (_, n) => `t${n + 3}`));
  expect(others).toEqual([
    { tuple: 't1', present: false },
    { tuple: 't2', present: true },
  ]);
  expect(to).toEqual({ ...START, position: 2, batch: 'b1', state: 0 });
  expect(planImport(START, steps, 1)).toBeUndefined();
  expect(planImport(START, steps.with(0, { ...steps[0], endsTenant: true }), 3)).toBeUndefined();
});
