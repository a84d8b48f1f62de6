import { jest } from '@jest/globals';
import { migrate, PgliteDatabase } from '#libs/infra/database';
import { PLATFORM_STREAM } from '#libs/shared/kernel';
import { lockHead } from './heads.js';

const NOON = Date.parse('2030-01-01T12:00:00Z');
const MINUTE_MS = 60_000;

let database: PgliteDatabase;
beforeAll(async () => migrate((database = await PgliteDatabase.open())));
beforeEach(() => database.query('DELETE FROM heads'));
afterAll(() => database.close());

/** The time that a batch gets, from noon, when the clock shows another. PGlite's clock is this process's. */
async function stamp(tenant: string, clock: number): Promise<number> {
  const now = jest.spyOn(Date, 'now').mockReturnValue(NOON + clock);
  const { nextTime } = await lockHead(database, tenant).finally(() => now.mockRestore());
  await database.query('UPDATE heads SET time = $2::text::timestamptz WHERE tenant = $1', [
    tenant,
    nextTime.toISOString(),
  ]);
  return nextTime.getTime() - NOON;
}

test("when the clock steps back, a log's times stand still until it has caught up", async () => {
  expect([await stamp('a', 0), await stamp('a', -MINUTE_MS), await stamp('a', 5)]).toEqual([0, 0, 5]);
});

test("a tenant's batch is not dated before the platform's last, and the platform's comes after every tenant's", async () => {
  await stamp(PLATFORM_STREAM, 0);
  expect([await stamp('a', -MINUTE_MS), await stamp('b', 7), await stamp(PLATFORM_STREAM, -MINUTE_MS)]).toEqual([
    0, 7, 8,
  ]);
});

test('a log that is far ahead does not move the others', async () => {
  await stamp('a', 1000 * MINUTE_MS);
  expect(await stamp(PLATFORM_STREAM, 0)).toBe(0);
  await stamp(PLATFORM_STREAM, 2000 * MINUTE_MS);
  expect(await stamp('b', 0)).toBe(0);
});
