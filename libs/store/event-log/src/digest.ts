// Every event holds its fact both before and after, so the sum of the hashes of all derived rows can be worked
// out from the log alone, in constant memory. Tables that have that sum need no rebuilding.
import { hash } from 'node:crypto';
import type { Sql } from '#libs/infra/database';
import type { FactData, Policy } from '#libs/policy/domain';
import { updatesOf } from '#libs/infra/spicedb';
import type { LoggedEvent } from './logged-event.js';

const HEX_DIGITS = 15;

const sumOver = (table: string, columns: string): string =>
  `(SELECT coalesce(sum(('x' || left(encode(sha256(convert_to(concat_ws(E'\\n', '${table}', ${columns}), 'UTF8')), 'hex'),
     ${HEX_DIGITS}))::bit(${4 * HEX_DIGITS})::bigint), 0) FROM ${table} WHERE tenant = $1)`;

const OF_TABLES = `
  SELECT position, (
    ${sumOver('facts', 'key, name, data')} + ${sumOver('fact_refs', 'ref, name, key')} +
    ${sumOver('relationships', 'tuple')} + ${sumOver('mentions', 'ref, mentions.position')}
  )::text AS sum FROM heads WHERE tenant = $1`;

const ofRow = (row: string): bigint => BigInt(`0x${hash('sha256', row).slice(0, HEX_DIGITS)}`);

/** As Postgres prints jsonb. The keys are in its order already, since the events came from there. */
function printed(data: FactData): string {
  const value = (it: unknown): string => (Array.isArray(it) ? `[${it.map(value).join(', ')}]` : JSON.stringify(it));
  return `{${Object.entries(data)
    .map(([name, it]) => `"${name}": ${value(it)}`)
    .join(', ')}}`;
}

/** The digest of a tenant's derived tables, and the head that they stood at in the same instant. */
export async function digestOfTables(sql: Sql, tenant: string): Promise<{ position: number; sum: bigint }> {
  const [row] = await sql.query<{ position: number; sum: string }>(OF_TABLES, [tenant]);
  return { position: row?.position ?? 0, sum: BigInt(row?.sum ?? 0) };
}

/** The digest that the tables should have after the events given so far. */
export class LogDigest {
  private state = 0n;
  private mentions = 0n;

  constructor(private readonly policy: Policy) {}

  get sum(): bigint {
    return this.state + this.mentions;
  }

  add(event: LoggedEvent): void {
    const { policy } = this;
    for (const { fact, key, before, after } of policy.effectsOf(event)) {
      const rowsOf = (data: FactData): bigint =>
        fact
          .refsOf(data)
          .reduce(
            (sum, ref) => sum + ofRow(`fact_refs\n${ref}\n${fact.name}\n${key}`),
            ofRow(`facts\n${key}\n${fact.name}\n${printed(data)}`),
          );
      if (before) this.state -= rowsOf(before);
      if (after) this.state += rowsOf(after);
    }
    for (const { tuple, present } of updatesOf(policy, event.tenant, event))
      this.state += (present ? 1n : -1n) * ofRow(`relationships\n${tuple}`);
    for (const ref of policy.mentionsOf(event)) this.mentions += ofRow(`mentions\n${ref}\n${event.position}`);
    if (policy.endsTenant(event)) this.state = 0n;
  }
}
