import { Pace } from './pace.js';

/** A pace that has just seen one second of this traffic. */
function after({ checks = 0, misses = 0, events = 0 }) {
  let now = 0;
  const pace = new Pace(
    () => ({ checks, misses }),
    () => now,
  );
  pace.noteEvents(events);
  now = 1000;
  return pace;
}

test.each([
  ['nothing', {}, { refresh: 0, build: 0, atOnce: 16 }],
  ['many checks that the index answers', { checks: 2000 }, { refresh: 900, build: 0, atOnce: 16 }],
  ['checks that all miss', { checks: 100, misses: 100 }, { refresh: 150, build: 150, atOnce: 2 }],
  ['checks of which half miss', { checks: 200, misses: 100 }, { refresh: 36, build: 9, atOnce: 7 }],
  ['a single miss', { checks: 1, misses: 1 }, { refresh: 0, build: 0, atOnce: 15 }],
  ['an import', { events: 1000 }, { refresh: 900, build: 900, atOnce: 16 }],
])('the rest after 100 ms of work, and the lookups of a build, beside %s', (_, traffic, expected) => {
  const pace = after(traffic);
  expect({
    refresh: Math.round(pace.restAfter(100, 'refresh')),
    build: Math.round(pace.restAfter(100, 'build')),
    atOnce: pace.lookupsAtOnce('build'),
  }).toEqual(expected);
});

test('a refresh never takes all of SpiceDB, and no rest is long', () => {
  expect(after({}).lookupsAtOnce('refresh')).toBe(4);
  expect(after({ checks: 2000 }).restAfter(30_000, 'refresh')).toBe(10_000);
});
