// Finds the grants of one role on one resource inside Postgres, so that a large membership is never read whole.
import type { Sql } from '#libs/infra/database';
import type { FactData, StoredFact } from '#libs/policy/domain';
import { endOfPrefix, firstByKey } from './key-range.js';

/** The grants of one kind that differ only in their subject. */
export interface GrantPattern {
  readonly kind: string;
  /** What the keys of their facts begin with. It ends in a separator. */
  readonly keyPrefix: string;
  readonly fixed: FactData;
  /** The optional fields that they lack. */
  readonly absent: readonly string[];
  readonly subjectField: string;
  /** What that field begins with, if only one type of subject is meant. */
  readonly subjectPrefix: string;
}

const PATTERNS = `jsonb_to_recordset($2::text::jsonb) AS p(
  n integer, kind text, "keyPrefix" text, "keyEnd" text, fixed jsonb, absent text[], "subjectField" text, "subjectPrefix" text)`;

const MATCHES = `data @> p.fixed AND NOT data ?| p.absent AND starts_with(data ->> p."subjectField", p."subjectPrefix")`;

/** The filter stays outside, or the planner would expect one row and sort the whole range. */
const inForceAfter = (key: string): string => `
  (SELECT key, name, data FROM facts WHERE tenant = $1 AND key > ${key} AND key < p."keyEnd" ${firstByKey('NULL')}) walked
  WHERE ${MATCHES}`;

/** The suspensions or the pending claims that are found by the reference $3. `facts_inactive` answers for each key. */
const inactiveAmong = (refs: string): string => `
  (SELECT key FROM fact_refs WHERE tenant = $1 AND ref = $3 AND ${refs} OFFSET 0) r,
  LATERAL (
    SELECT name, data FROM facts
    WHERE tenant = $1 AND key = r.key AND (name = 'suspension' OR data ->> 'pending' = 'true') OFFSET 0
  ) f`;

const asJson = (patterns: readonly GrantPattern[]): string =>
  JSON.stringify(patterns.map((pattern, n) => ({ ...pattern, n, keyEnd: endOfPrefix(pattern.keyPrefix) })));

/** For each pattern, how many grants are in force, and whether any has a suspension or a pending claim. */
export function countGrants(
  sql: Sql,
  tenant: string,
  patterns: readonly GrantPattern[],
  recordIndex: string,
): Promise<{ count: number; inactive: boolean }[]> {
  return sql.query(
    `WITH inactive AS MATERIALIZED (SELECT data FROM ${inactiveAmong(`name = ANY ('{claim,suspension}')`)})
     SELECT (SELECT count(*) FROM ${inForceAfter('p."keyPrefix"')}),
       EXISTS (SELECT FROM inactive WHERE data ->> 'kind' = p.kind AND ${MATCHES}) AS inactive
     FROM ${PATTERNS} ORDER BY n`,
    [tenant, asJson(patterns), recordIndex],
  );
}

/** The facts of the first `limit` grants in force, from a key on. */
export function grantsInForce(
  sql: Sql,
  tenant: string,
  patterns: readonly GrantPattern[],
  after: string,
  limit: number,
): Promise<StoredFact[]> {
  return sql.query<StoredFact>(
    `SELECT f.* FROM ${PATTERNS}, LATERAL (
       SELECT * FROM ${inForceAfter('greatest($3 COLLATE "C", p."keyPrefix")')} ORDER BY key LIMIT $4) f
     ORDER BY key LIMIT $4`,
    [tenant, asJson(patterns), after, limit],
  );
}

/** The first `limit` suspensions, or pending claims, of such grants, from a key on. */
export function inactiveRecords(
  sql: Sql,
  tenant: string,
  patterns: readonly GrantPattern[],
  { recordIndex, name, after }: { recordIndex: string; name: string; after: string },
  limit: number,
): Promise<StoredFact[]> {
  return sql.query<StoredFact>(
    `SELECT r.key, name, data FROM ${inactiveAmong('name = $4 AND key > $5 ORDER BY key')}
     WHERE EXISTS (SELECT FROM ${PATTERNS} WHERE data ->> 'kind' = p.kind AND ${MATCHES} OFFSET 0)
     ORDER BY r.key LIMIT $6`,
    [tenant, asJson(patterns), recordIndex, name, after, limit],
  );
}
