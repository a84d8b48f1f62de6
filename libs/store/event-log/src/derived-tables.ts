import { deleteInSteps, prepared, type Sql } from '#libs/infra/database';
import type { FactData, Policy } from '#libs/policy/domain';
import { updatesOf } from '#libs/infra/spicedb';
import type { LoggedEvent } from './logged-event.js';

/** The tables that hold a tenant's present state. `mentions`, the fourth derived table, outlives the tenant. */
export const STATE_TABLES = ['facts', 'fact_refs', 'relationships'] as const;
export const DERIVED_TABLES = [...STATE_TABLES, 'mentions'] as const;
export type DerivedTable = (typeof DERIVED_TABLES)[number];

interface Rows {
  facts: Map<string, { key: string; name: string; data?: FactData; position: number }>;
  refs: Map<string, { ref: string; name: string; key: string; present: boolean }>;
  tuples: Map<string, { tuple: string; position: number; present: boolean }>;
  mentions: { ref: string; position: number }[];
}

/** The last word on each row that the events touch. */
function fold(policy: Policy, events: readonly LoggedEvent[]): Rows {
  const rows: Rows = { facts: new Map(), refs: new Map(), tuples: new Map(), mentions: [] };
  for (const event of events) {
    const { position, tenant } = event;
    for (const { fact, key, before, after } of policy.effectsOf(event)) {
      const { name } = fact;
      rows.facts.set(key, { key, name, data: after, position });
      for (const ref of before ? fact.refsOf(before) : [])
        rows.refs.set(`${ref}\n${key}`, { ref, name, key, present: false });
      for (const ref of after ? fact.refsOf(after) : [])
        rows.refs.set(`${ref}\n${key}`, { ref, name, key, present: true });
    }
    for (const update of updatesOf(policy, tenant, event)) rows.tuples.set(update.tuple, { ...update, position });
    for (const ref of policy.mentionsOf(event)) rows.mentions.push({ ref, position });
  }
  return rows;
}

// Rows are deleted by ctid from one full-key subquery each. Left to itself, a planner with no statistics on a
// new tenant scans all of the tenant's rows instead.
const APPLY = prepared(`
  WITH f AS (SELECT * FROM jsonb_to_recordset($2::text::jsonb) AS r(key text, name text, data jsonb, position bigint)),
  r AS (SELECT * FROM jsonb_to_recordset($3::text::jsonb) AS r(ref text, name text, key text, present boolean)),
  t AS (SELECT * FROM jsonb_to_recordset($4::text::jsonb) AS r(tuple text, position bigint, present boolean)),
  facts_set AS (
    INSERT INTO facts SELECT $1, key, name, data, position FROM f WHERE data IS NOT NULL
    ON CONFLICT (tenant, key) DO UPDATE SET data = excluded.data, position = excluded.position
  ), facts_ended AS (
    DELETE FROM facts WHERE ctid = ANY (ARRAY(
      SELECT (SELECT ctid FROM facts WHERE tenant = $1 AND key = f.key) FROM f WHERE data IS NULL))
  ), refs_set AS (
    INSERT INTO fact_refs SELECT $1, ref, name, key FROM r WHERE present ON CONFLICT DO NOTHING
  ), refs_ended AS (
    DELETE FROM fact_refs WHERE ctid = ANY (ARRAY(
      SELECT (SELECT ctid FROM fact_refs WHERE tenant = $1 AND ref = r.ref AND name = r.name AND key = r.key)
      FROM r WHERE NOT present))
  ), tuples_set AS (
    INSERT INTO relationships SELECT $1, tuple, position FROM t WHERE present
    ON CONFLICT (tenant, tuple) DO UPDATE SET position = excluded.position
  ), tuples_ended AS (
    DELETE FROM relationships WHERE ctid = ANY (ARRAY(
      SELECT (SELECT ctid FROM relationships WHERE tenant = $1 AND tuple = t.tuple) FROM t WHERE NOT present))
  )
  INSERT INTO mentions SELECT $1, ref, position FROM jsonb_to_recordset($5::text::jsonb) AS m(ref text, position bigint)
  ON CONFLICT DO NOTHING`);

/**
 * Brings the derived tables forward by consecutive events of one tenant, using nothing but those events.
 * `into` files the rows under another name, to build a copy beside the live rows.
 */
export async function applyToDerivedTables(
  sql: Sql,
  policy: Policy,
  events: readonly LoggedEvent[],
  into?: string,
): Promise<void> {
  const last = events.at(-1);
  if (!last) return;
  const tenant = into ?? last.tenant;
  const { facts, refs, tuples, mentions } = fold(policy, events);
  const tables = [[...facts.values()], [...refs.values()], [...tuples.values()], mentions];
  await sql.query(APPLY, [tenant, ...tables.map((rows) => JSON.stringify(rows))]);
  if (!policy.endsTenant(last)) return;
  for (const table of STATE_TABLES) await sql.query(`DELETE FROM ${table} WHERE tenant = $1`, [tenant]);
}

/** Deletes a copy that `applyToDerivedTables` built under another name, and returns how many rows it had. */
export async function deleteCopy(sql: Sql, copy: string): Promise<number> {
  let deleted = 0;
  for (const table of DERIVED_TABLES) deleted += await deleteInSteps(sql, table, 'tenant', copy);
  return deleted;
}
