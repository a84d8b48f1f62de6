import { Schedule } from './schedule.js';

const permissions = [1, 2, 3].map((id) => ({ id })) as any[];
const unbuilt = (...counts: number[]) => new Map(counts.map((count, at) => [at + 1, count]));

function tried(schedule: Schedule, id: number, msPerEntry: number) {
  for (let batch = 0; batch < 8; batch++) schedule.noteWork(permissions[id - 1], 10, 10 * msPerEntry);
}

test('a few new resources are a refresh, and a build lasts until none is left', () => {
  const schedule = new Schedule();
  const tasks = [10, 300, 10, 0, 10].map((count) => (schedule.beginStep(unbuilt(count)), schedule.task));
  expect(tasks).toEqual(['refresh', 'build', 'build', 'refresh', 'refresh']);
});

test('each permission is tried, the most missed first, and then the one that gains most for its time goes on', () => {
  const schedule = new Schedule();
  const next = () => schedule.mostUseful(permissions, ({ id }) => [200, 400, 900][id - 1])?.id;
  schedule.beginStep(unbuilt(1000, 1000, 0));
  expect(next()).toBe(2);
  tried(schedule, 2, 50);
  expect(next()).toBe(1);
  tried(schedule, 1, 5);
  expect(next()).toBe(1);
  schedule.beginStep(unbuilt(0, 1000, 0));
  expect(next()).toBe(2);
});

test('a long build leaves steps for the other permissions', () => {
  const schedule = new Schedule();
  const chosen = Array.from({ length: 30 }, () => {
    schedule.beginStep(unbuilt(1000));
    return schedule.mostUseful(permissions, () => 1);
  });
  expect(chosen.filter((it) => it === undefined)).toHaveLength(2);
});

test('a round that was cut short goes on with the next permission', () => {
  const schedule = new Schedule();
  const [first] = schedule.inTurn(permissions);
  expect([first, ...schedule.inTurn(permissions)].map(({ id }) => id)).toEqual([1, 2, 3, 1]);
});
