import DataLoader from 'dataloader';
import type { Sql } from '#libs/infra/database';
import type { StoredFact } from '#libs/policy/domain';
import { isImportSource } from '#libs/shared/kernel';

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

/** Tells whether an import last wrote the fact with a key. Questions asked together share a query. */
export function importedFacts(sql: Sql, tenant: string): (key: string) => Promise<boolean> {
  const loader = new DataLoader(async (keys: readonly string[]) => {
    const rows = await sql.query<Pick<SourcedFact, 'key' | 'source'>>(BY_KEY, [tenant, JSON.stringify(keys)]);
    const imported = new Set(rows.filter(({ source }) => isImportSource(source)).map(({ key }) => key));
    return keys.map((key) => imported.has(key));
  });
  return (key) => loader.load(key);
}
