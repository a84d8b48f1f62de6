import type { Database, Sql } from '#libs/infra/database';
import { splitTuple, type Tuple, updatesOf } from '#libs/infra/spicedb';
import { MAPPING_VERSION, policy, relationsChangedSince } from '#libs/policy/bundled';
import { chunks, splitRef } from '#libs/shared/kernel';
import { wholeLog } from './events.js';
import { lockHead } from './heads.js';

const ROWS_PER_STATEMENT = 5000;

function relationOf(tuple: Tuple): string {
  const { resource, relation } = splitTuple(tuple);
  return `${splitRef(resource).type}#${relation}`;
}

/** What some relations (`type#relation`) hold after a log's first events, each with the position that wrote it. */
export async function projectRelations(
  sql: Sql,
  tenant: string,
  upTo: number,
  relations: ReadonlySet<string>,
): Promise<Map<Tuple, number>> {
  const held = new Map<Tuple, number>();
  for await (const events of wholeLog(sql, tenant, upTo)) {
    for (const event of events) {
      for (const { tuple, present } of updatesOf(policy, tenant, event)) {
        if (!present) held.delete(tuple);
        else if (relations.has(relationOf(tuple))) held.set(tuple, event.position);
      }
      if (policy.endsTenant(event)) held.clear();
    }
  }
  return held;
}

/** The logs whose rows in `relationships` come from an earlier version of the mapping. */
export async function logsToRemap(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ tenant: string }>('SELECT tenant FROM heads WHERE mapping < $1', [MAPPING_VERSION]);
  return rows.map(({ tenant }) => tenant);
}

/** Derives again the rows of the relations that have changed. The tenant's commands wait meanwhile. */
export function remapTable(database: Database, tenant: string): Promise<void> {
  return database.transaction(async (sql) => {
    const { position, mapping } = await lockHead(sql, tenant);
    if (mapping === MAPPING_VERSION) return;
    const relations = relationsChangedSince(mapping);
    const rows = [...(await projectRelations(sql, tenant, position, relations))];
    await sql.query(
      `DELETE FROM relationships WHERE tenant = $1
       AND split_part(tuple, ':', 1) || '#' || split_part(split_part(tuple, '@', 1), '#', 2) = ANY ($2::text[])`,
      [tenant, [...relations]],
    );
    for (const part of chunks(rows, ROWS_PER_STATEMENT)) {
      await sql.query(
        'INSERT INTO relationships SELECT $1, r ->> 0, (r ->> 1)::bigint FROM jsonb_array_elements($2::text::jsonb) r',
        [tenant, JSON.stringify(part)],
      );
    }
    await sql.query('UPDATE heads SET mapping = $2 WHERE tenant = $1', [tenant, MAPPING_VERSION]);
  });
}
