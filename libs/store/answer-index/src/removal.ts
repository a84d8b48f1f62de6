import type { Sql } from '#libs/infra/database';
import { PAIR_TYPES } from '#libs/policy/domain';
import { pairId, ref } from '#libs/shared/kernel';
import { deleteEntries, releaseLists } from './lists.js';

const OF_TENANT = 'permission = ANY (ARRAY(SELECT id FROM index_permissions WHERE tenant = $1))';

/** Raises the generation too, or a reader could remember what it has just read here, and a builder store it again. */
const FENCE = `
  WITH raised AS (UPDATE generation SET value = value + 1 RETURNING value)
  UPDATE index_heads SET generation = (SELECT value FROM raised), lease = NULL, cursor = CASE WHEN $2 THEN cursor END
  WHERE $1 IN ('', tenant)`;

/**
 * Stops the use of a tenant's index at once, and has it built again for the same permissions. An empty `tenant` means
 * all. Call it after changing the tenant's relationships outside the log, and then `Checkpoints.outdateAll`.
 */
export async function dropIndex(sql: Sql, tenant: string): Promise<void> {
  await sql.query(FENCE, [tenant, false]);
}

/** For a deleted tenant. */
export async function deleteIndex(sql: Sql, tenant: string): Promise<void> {
  await sql.query('DELETE FROM index_heads WHERE tenant = $1', [tenant]);
  for (const table of ['index_entries', 'index_changes'])
    await sql.query(`DELETE FROM ${table} WHERE ${OF_TENANT}`, [tenant]);
  for (const table of ['index_lists', 'index_permissions'])
    await sql.query(`DELETE FROM ${table} WHERE tenant = $1`, [tenant]);
}

/**
 * Removes a user's id from a tenant's index, and has the lists that held it looked up again. Call it in the transaction
 * that takes the id out of the log. `isRegistered` says whether the id is in use again, so that its changes are still
 * needed. It is asked once no builder can add any.
 */
export async function eraseFromIndex(
  sql: Sql,
  tenant: string,
  user: string,
  isRegistered: () => Promise<boolean>,
): Promise<void> {
  await sql.query(FENCE, [tenant, true]);
  const ending = pairId('', user);
  // Finding too many lists here costs only their lookups.
  const lists = await sql.query<{ list: string }>(
    `SELECT DISTINCT list FROM index_lists WHERE tenant = $1
     AND (strpos(items, ':' || $2 || chr(9)) > 0 OR strpos(items, $3 || chr(9)) > 0)`,
    [tenant, user, ending],
  );
  await sql.query(
    `UPDATE index_entries SET position = NULL, list = NULL, due = (SELECT position FROM index_heads WHERE tenant = $1)
     WHERE list = ANY ($2::text[]::uuid[])`,
    [tenant, lists.map(({ list }) => list)],
  );
  await releaseLists(sql, tenant, lists);
  if (await isRegistered()) return;
  const namesUser = (column: string): string => `(${column} = ANY ($2::text[])
    OR (split_part(${column}, ':', 1) = ANY ($3::text[]) AND right(${column}, length($4)) = $4))`;
  const values = [tenant, [ref('user', user), ref('person', user)], [...PAIR_TYPES], ending];
  await deleteEntries(sql, tenant, `${OF_TENANT} AND ${namesUser('key')}`, values);
  await sql.query(
    `DELETE FROM index_changes WHERE ${OF_TENANT} AND (${namesUser('subject')} OR ${namesUser('resource')})`,
    values,
  );
}
