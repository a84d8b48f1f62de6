import type { Sql } from '#libs/infra/database';
import type { StoredFact } from '#libs/policy/domain';

export interface SourcedFact extends StoredFact {
  /** The source of the event that last wrote it. */
  readonly source: string | null;
}

const SOURCE = '(SELECT source FROM events WHERE tenant = $1 AND position = f.position) AS source';

const PAGE = `
  SELECT key, name, data, ${SOURCE}
  FROM (SELECT * FROM facts WHERE tenant = $1 AND key > $2 ORDER BY key LIMIT $3) f ORDER BY key`;

const BY_KEY = `
  SELECT f.key, ${SOURCE} FROM jsonb_array_elements_text($2::text::jsonb) AS wanted(key),
  LATERAL (SELECT key, position FROM facts WHERE tenant = $1 AND key = wanted.key OFFSET 0) f`;

/** A tenant's present facts in the order of their keys. */
export async function* pagesOfFacts(sql: Sql, tenant: string, pageSize = 2000): AsyncGenerator<SourcedFact[]> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const page: SourcedFact[] = await sql.query<SourcedFact>(PAGE, [tenant, after, pageSize]);
    yield page;
    after = page[pageSize - 1]?.key;
  }
}

/** The source of the event that last wrote each of some facts. */
export async function sourcesOf(sql: Sql, tenant: string, keys: readonly string[]): Promise<(string | undefined)[]> {
  const rows = await sql.query<Pick<SourcedFact, 'key' | 'source'>>(BY_KEY, [tenant, JSON.stringify(keys)]);
  const sources = new Map(rows.map(({ key, source }) => [key, source]));
  return keys.map((key) => sources.get(key) ?? undefined);
}
