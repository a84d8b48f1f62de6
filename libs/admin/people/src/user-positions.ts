import type { Sql } from '#libs/infra/database';
import { pagesOfPositionsBy, positionsAbout } from '#libs/store/event-log';

/** In order, the positions of all events that hold a user's id: those about them, and those that they caused. */
export async function positionsOfUser(sql: Sql, tenant: string, user: string): Promise<number[]> {
  const of = { tenant, user, position: Number.MAX_SAFE_INTEGER };
  const positions = new Set(await positionsAbout(sql, of));
  for await (const page of pagesOfPositionsBy(sql, of)) for (const position of page) positions.add(position);
  return [...positions].sort((a, b) => a - b);
}
