import { migrate, PgliteDatabase } from '#libs/infra/database';
import { countObjects, searchObjects } from './object-search.js';

let database: PgliteDatabase;
beforeAll(async () => {
  await migrate((database = await PgliteDatabase.open()));
  // Exactly two windows of users.
  await database.query(`
    INSERT INTO facts SELECT 't', 'user:S' || lpad(n::text, 5, '0'), 'user', '{}', 1 FROM generate_series(1, 20000) n`);
});
afterAll(() => database.close());

test.each([
  ['0000', 20, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10_000, 20_000]],
  ['9999', 20, [9999, 19_999]],
  ['9999', 1, [9999]],
  ['s1000', 2, [10_000, 10_001]],
  ['nobody', 20, []],
])('a search for %s, up to %i, loses and repeats nothing where a window ends', async (text, limit, numbers) => {
  const found = await searchObjects(database, 't', { type: 'user', text }, limit);
  expect(found.map(({ key }) => Number(key.slice('user:S'.length)))).toEqual(numbers);
});

test('counting stops at its limit', async () => {
  expect(await countObjects(database, 't', ['user', 'unit'], 10_001)).toEqual([10_001, 0]);
});
