import DataLoader from 'dataloader';
import { prepared, type Sql } from '#libs/infra/database';
import type { FactData, FactSource, StoredFact } from '#libs/policy/domain';
import type { Head } from './heads.js';
import { sourcesOf } from './provenance.js';

// LATERAL with OFFSET 0 pins the plan to index lookups, whatever the statistics say about a new tenant.
const BY_KEY = prepared(`
  SELECT f.* FROM jsonb_array_elements_text($2::text::jsonb) AS wanted(key),
  LATERAL (SELECT key, name, data FROM facts WHERE tenant = $1 AND key = wanted.key OFFSET 0) f`);

const BY_REF = prepared(`
  SELECT wanted.n, f.* FROM jsonb_to_recordset($2::text::jsonb) AS wanted(n integer, ref text, first text, last text),
  LATERAL (
    SELECT key FROM fact_refs
    WHERE tenant = $1 AND ref = wanted.ref AND name BETWEEN wanted.first AND wanted.last ORDER BY name, key OFFSET 0
  ) r,
  LATERAL (SELECT key, name, data FROM facts WHERE tenant = $1 AND key = r.key OFFSET 0) f`);

interface Search {
  readonly reference: string;
  readonly name?: string;
}

/** A tenant's stored facts. Reads made together share a query and all are remembered, so make one per batch. */
export class SqlFactSource implements FactSource {
  readonly empty: boolean;
  private readonly byKey = new DataLoader((keys: readonly string[]) => this.loadKeys(keys));
  private readonly byRef = new DataLoader((searches: readonly Search[]) => this.loadRefs(searches), {
    cacheKeyFn: ({ reference, name }) => `${name ?? ''}\t${reference}`,
  });
  private readonly sources = new DataLoader((keys: readonly string[]) => sourcesOf(this.sql, this.head.tenant, keys));

  constructor(
    private readonly sql: Sql,
    private readonly head: Pick<Head, 'tenant' | 'position'>,
  ) {
    this.empty = head.position === 0;
  }

  get(key: string): Promise<StoredFact | undefined> {
    return this.byKey.load(key);
  }

  find(reference: string, name?: string): Promise<readonly StoredFact[]> {
    return this.byRef.load({ reference, name });
  }

  sourceOf(key: string): Promise<string | undefined> {
    return this.sources.load(key);
  }

  private async loadKeys(keys: readonly string[]): Promise<(StoredFact | undefined)[]> {
    const rows = await this.sql.query<StoredFact>(BY_KEY, [this.head.tenant, JSON.stringify(keys)]);
    const found = new Map(rows.map((row) => [row.key, row]));
    return keys.map((key) => found.get(key));
  }

  private async loadRefs(searches: readonly Search[]): Promise<StoredFact[][]> {
    const wanted = searches.map(({ reference, name }, n) => ({
      n,
      ref: reference,
      first: name ?? '',
      last: name ?? '~',
    }));
    const rows = await this.sql.query<StoredFact & { n: number }>(BY_REF, [this.head.tenant, JSON.stringify(wanted)]);
    const found = searches.map((): StoredFact[] => []);
    for (const { n, ...fact } of rows) {
      found[n]?.push(fact);
      this.byKey.prime(fact.key, fact);
    }
    return found;
  }
}

/** All facts of a kind that is no thing: their keys begin with its name. */
export function factsOfKind(sql: Sql, tenant: string, name: string): Promise<StoredFact[]> {
  return sql.query<StoredFact>('SELECT key, name, data FROM facts WHERE tenant = $1 AND key > $2 AND key < $3', [
    tenant,
    `${name}\t`,
    `${name}\n`,
  ]);
}

/** The facts of one kind that refer to something, and have not changed since a position of the log. */
export async function factsWrittenBy(
  sql: Sql,
  tenant: string,
  reference: string,
  name: string,
  position: number,
): Promise<FactData[]> {
  const rows = await sql.query<{ data: FactData }>(
    `SELECT f.data FROM fact_refs r, LATERAL (SELECT data, position FROM facts WHERE tenant = $1 AND key = r.key OFFSET 0) f
     WHERE r.tenant = $1 AND r.ref = $2 AND r.name = $3 AND f.position <= $4`,
    [tenant, reference, name, position],
  );
  return rows.map(({ data }) => data);
}
