// Queries on the facts that are things. Their key is their `type:id`, so a type is a range of the primary key.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sql } from '#libs/infra/database';
import type { StoredFact } from '#libs/policy/domain';
import { endOfPrefix, firstByKey } from './key-range.js';

/** One query looks at no more keys than this, since PGlite holds up the whole process while it runs. */
const WINDOW = 10_000;

/** Letters that upper and lower case do not lead back to. */
const ALIKE = ['iIİı', 'σΣς', 'ßẞ'];

/** A regular expression for a text in any letter case. The keys' collation, C, knows the case of ASCII alone. */
function inAnyCase(text: string): string {
  const spelled = (letters: string): string => letters.replace(/[^\w\P{ASCII}]/gu, '\\$&');
  const letters = [...text].map((letter) => {
    const alike = ALIKE.find((it) => it.includes(letter)) ?? '';
    return new Set([letter, letter.toLowerCase(), letter.toUpperCase(), letter.toUpperCase().toLowerCase(), ...alike]);
  });
  return letters.map((forms) => `(?:${[...forms].map(spelled).join('|')})`).join('');
}

export interface ObjectSearch {
  readonly type: string;
  /** Any part of the id, in any letter case. */
  readonly text: string;
  /** Leaves out the objects whose `parent` field begins with this. */
  readonly withoutParent?: string;
  /** The key to go on after. */
  readonly after?: string;
}

// The window's last row is given even if it does not match, to say where the next window begins.
const IN_WINDOW = `
  SELECT key, name, data, matches, n FROM (
    SELECT *, row_number() OVER (ORDER BY key) AS n,
      substr(key, $4) ~ $5 AND starts_with(data ->> 'parent', $6) IS NOT TRUE AS matches
    FROM (SELECT key, name, data FROM facts WHERE tenant = $1 AND key > $2 AND key < $3 ${firstByKey(WINDOW)}) w
  ) f WHERE matches OR n = ${WINDOW} ORDER BY key LIMIT $7`;

/** The first `limit` objects that match, in the order of their ids. */
export async function searchObjects(
  sql: Sql,
  tenant: string,
  { type, text, withoutParent, after }: ObjectSearch,
  limit: number,
): Promise<StoredFact[]> {
  const prefix = `${type}:`;
  const filter = [endOfPrefix(prefix), prefix.length + 1, inAnyCase(text), withoutParent ?? null];
  const found: StoredFact[] = [];
  for (let from = after ?? prefix; found.length < limit; await nextTurn()) {
    const values = [tenant, from, ...filter, limit - found.length];
    const rows = await sql.query<StoredFact & { matches: boolean; n: number }>(IN_WINDOW, values);
    found.push(...rows.filter(({ matches }) => matches));
    const last = rows.at(-1);
    if (last?.n !== WINDOW) break;
    from = last.key;
  }
  return found;
}

/** How many objects each type has, counting no further than `limit`. */
export async function countObjects(
  sql: Sql,
  tenant: string,
  types: readonly string[],
  limit: number,
): Promise<number[]> {
  const rows = await sql.query<{ count: number }>(
    `SELECT (SELECT count(*) FROM (
       SELECT FROM facts WHERE tenant = $1 AND key > t.name || ':' AND key < t.name || ';' ${firstByKey('$3')}) f)
     FROM unnest($2::text[]) WITH ORDINALITY AS t(name, n) ORDER BY n`,
    [tenant, types, limit],
  );
  return rows.map(({ count }) => count);
}

/** The first `limit` facts of a kind that refer to something, from a key on. */
export function factsReferringTo(
  sql: Sql,
  tenant: string,
  { reference, name, after }: { reference: string; name: string; after: string },
  limit: number,
): Promise<StoredFact[]> {
  return sql.query<StoredFact>(
    `SELECT f.* FROM (
       SELECT key FROM fact_refs WHERE tenant = $1 AND ref = $2 AND name = $3 AND key > $4 ${firstByKey('$5')}) r,
     LATERAL (SELECT key, name, data FROM facts WHERE tenant = $1 AND key = r.key OFFSET 0) f ORDER BY r.key`,
    [tenant, reference, name, after, limit],
  );
}

/** Those of some things that a fact of one of these kinds refers to. */
export async function referredToBy(
  sql: Sql,
  tenant: string,
  references: readonly string[],
  names: readonly string[],
): Promise<Set<string>> {
  const rows = await sql.query<{ ref: string }>(
    `SELECT DISTINCT wanted.ref FROM jsonb_array_elements_text($2::text::jsonb) AS wanted(ref), unnest($3::text[]) AS kind(name),
     LATERAL (SELECT FROM fact_refs WHERE tenant = $1 AND ref = wanted.ref AND name = kind.name ${firstByKey(1)}) r`,
    [tenant, JSON.stringify(references), names],
  );
  return new Set(rows.map(({ ref }) => ref));
}
