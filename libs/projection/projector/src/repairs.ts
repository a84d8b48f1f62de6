import type { RepairState } from '#libs/store/checkpoints';
import type { Sql } from '#libs/infra/database';
import { pagesOfEvents } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import { type Tuple, type TupleUpdate, updatesOf } from '#libs/infra/spicedb';

/** One write's worth of corrections to a tenant's relationships. */
export interface RepairPart {
  readonly part: number;
  readonly parts: number;
  /** The position of the log that the corrections were worked out from. */
  readonly asOf: number;
  readonly updates: readonly TupleUpdate[];
}

export async function storeRepairPart(
  sql: Sql,
  run: string,
  { part, parts, asOf, updates }: RepairPart,
): Promise<void> {
  await sql.query('INSERT INTO repairs VALUES ($1, $2, $3, $4, $5::text::jsonb)', [
    run,
    part,
    parts,
    asOf,
    JSON.stringify(updates),
  ]);
}

/** Which corrections are still right at a later position: an event that touched a relationship has the last word. */
async function stillRight(
  sql: Sql,
  tenant: string,
  asOf: number,
  position: number,
): Promise<(update: TupleUpdate) => boolean> {
  const touched = new Set<Tuple>();
  for await (const events of pagesOfEvents(sql, tenant, asOf, position)) {
    if (events.some((event) => policy.endsTenant(event))) return ({ present }) => !present;
    for (const event of events) for (const { tuple } of updatesOf(policy, tenant, event)) touched.add(tuple);
  }
  return ({ tuple }) => !touched.has(tuple);
}

/** What is left of a repair for a SpiceDB that stands at a position. It ends early if the repair was discarded. */
export async function* partsOfRepair(
  sql: Sql,
  tenant: string,
  position: number,
  { run, part: first }: RepairState,
): AsyncGenerator<{ updates: TupleUpdate[]; next: RepairState | 'settled' }, undefined> {
  let keep: ((update: TupleUpdate) => boolean) | undefined;
  for (let part = first; ; part++) {
    const [stored] = await sql.query<Omit<RepairPart, 'part'>>(
      'SELECT parts, as_of AS "asOf", updates FROM repairs WHERE run = $1 AND part = $2',
      [run, part],
    );
    if (!stored || stored.asOf > position) return;
    keep ??= await stillRight(sql, tenant, stored.asOf, position);
    yield { updates: stored.updates.filter(keep), next: part + 1 < stored.parts ? { run, part: part + 1 } : 'settled' };
  }
}
