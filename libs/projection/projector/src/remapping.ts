import type { Sql } from '#libs/infra/database';
import { filtersOf, type SpiceDb, type TupleUpdate } from '#libs/infra/spicedb';
import { relationsChangedSince } from '#libs/policy/bundled';
import type { Cursor } from '#libs/store/checkpoints';
import { projectRelations } from '#libs/store/event-log';

/** The updates that bring what an earlier mapping wrote to SpiceDB, up to a cursor, in line with this release's. */
export async function remappingUpdates(
  sql: Sql,
  spicedb: SpiceDb,
  tenant: string,
  { position, mapping }: Cursor,
): Promise<TupleUpdate[]> {
  const relations = relationsChangedSince(mapping);
  const missing = await projectRelations(sql, tenant, position, relations);
  const updates: TupleUpdate[] = [];
  for (const [type, relation] of [...relations].map((it) => it.split('#'))) {
    // Tenants and the platform have a filter of their own. All other things are told by the prefix of their ids.
    const filters = filtersOf(tenant);
    const filter = filters.find((it) => it.type === type) ?? filters.find((it) => it.type === undefined);
    if (!filter) continue;
    for await (const { tuples } of spicedb.read({ ...filter, type, relation })) {
      for (const tuple of tuples) if (!missing.delete(tuple)) updates.push({ tuple, present: false });
    }
  }
  return [...updates, ...[...missing.keys()].map((tuple) => ({ tuple, present: true }))];
}
