import fc from 'fast-check';
import { inMemory } from '../../../../../test/properties/runs.js';
import { joinLookups } from './holdings.js';

function lookupIn(lists: string[][], size: number, calls: string[] = []) {
  return async (permission: string, pageToken: string) => {
    calls.push(`${permission}@${pageToken}`);
    const [all, from] = [lists[Number(permission)], Number(pageToken)];
    return { matches: all.slice(from, from + size), nextPageToken: from + size < all.length ? `${from + size}` : '' };
  };
}

test('gives every match once, in order, with exactly its permissions, however the lookups are paged', async () => {
  const list = fc.subarray(['', 'B', 'a', 'ab', 'é', '😀', '～']);
  await fc.assert(
    fc.asyncProperty(fc.array(list, { maxLength: 9 }), fc.integer({ min: 1, max: 8 }), async (lists, size) => {
      const permissions = Object.keys(lists);
      const rows = [];
      for await (const row of joinLookups(permissions, lookupIn(lists, size))) rows.push(row);
      const matches = [...new Set(lists.flat())].sort();
      expect(rows).toEqual(matches.map((match) => [match, permissions.filter((it) => lists[it].includes(match))]));
    }),
    inMemory(100),
  );
});

test('fetches no page before it is needed', async () => {
  const calls: string[] = [];
  const rows = joinLookups(['0', '1'], lookupIn([['a', 'b', 'c'], ['z']], 2, calls));
  await rows.next();
  await rows.next();
  expect(calls).toEqual(['0@', '1@']);
  await rows.next();
  expect(calls).toEqual(['0@', '1@', '0@2']);
});
