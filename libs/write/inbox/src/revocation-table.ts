import type { Sql } from '#libs/infra/database';
import { idProblem } from '#libs/shared/kernel';
import { nanosecondsOf } from './event-time.js';
import type { FactAspect } from './ordering.js';
import { usersInFactKey } from './revocation-users.js';

/** More than the key of any valid fact, and less than an index entry may hold. */
const LONGEST_KEY_BYTES = 2000;
const ROWS_PER_READ = 500;

/** What came over HTTP is stored under the highest partition number, which no topic reaches. */
export const HTTP_PARTITION = 2 ** 31 - 1;

/** The latest event of one partition that took this aspect away. */
export interface Revocation {
  readonly fact: string;
  readonly aspect: string;
  readonly partition: number;
  /** Nanoseconds since 1970, in decimal. */
  readonly time: string;
  readonly type: string;
}

/** A malformed message may name what no fact can be called, and what Postgres cannot store. */
const isStorable = ({ fact }: { fact: string }): boolean =>
  Buffer.byteLength(fact) <= LONGEST_KEY_BYTES && !/[^\P{Cc}\t]|\p{Cs}/u.test(fact);

const isId = (user: string): boolean => idProblem(user) === undefined;

/** Stores these, except where a later one of the same partition is there. The tenant's head must be locked. */
export async function addRevocations(sql: Sql, tenant: string, revocations: readonly Revocation[]): Promise<void> {
  const rows = revocations.filter(isStorable).map((it) => ({ ...it, users: usersInFactKey(it.fact).filter(isId) }));
  if (rows.length === 0) return;
  await sql.query(
    `INSERT INTO inbox_revocations AS old (tenant, fact, aspect, partition, time, type, users)
     SELECT DISTINCT ON (fact, aspect, partition) $1, fact, aspect, partition, time, type, users
     FROM jsonb_to_recordset($2::text::jsonb) AS r(fact text, aspect text, partition integer, time numeric, type text, users text[])
     ORDER BY fact, aspect, partition, time DESC
     ON CONFLICT (tenant, fact, aspect, partition)
     DO UPDATE SET time = excluded.time, type = excluded.type WHERE excluded.time > old.time`,
    [tenant, JSON.stringify(rows)],
  );
}

/** Each partition's last revocation of each of these aspects, the latest first. */
export async function revocationsOf(sql: Sql, tenant: string, aspects: readonly FactAspect[]): Promise<Revocation[]> {
  const wanted = aspects.filter(isStorable);
  if (wanted.length === 0) return [];
  if (wanted.every(({ aspect }) => aspect === 'any')) {
    const users = wanted.flatMap(({ fact }) => usersInFactKey(fact));
    const all = await Promise.all(users.map((user) => revocationsOfUser(sql, tenant, user)));
    return all.flat().sort((a, b) => Number(BigInt(b.time) - BigInt(a.time)));
  }
  return sql.query<Revocation>(
    `SELECT r.fact, r.aspect, r.partition, r.time::text, r.type
     FROM jsonb_to_recordset($2::text::jsonb) AS a(fact text, aspect text), LATERAL (
       SELECT * FROM inbox_revocations
       WHERE tenant = $1 AND fact = a.fact AND aspect = a.aspect ORDER BY partition
     ) r ORDER BY r.time DESC`,
    [tenant, JSON.stringify(wanted)],
  );
}

/** All of a tenant's revocations, for a backup. */
export async function* pagesOfRevocations(sql: Sql, tenant: string): AsyncGenerator<Revocation[]> {
  let after: Pick<Revocation, 'fact' | 'aspect' | 'partition'> | undefined = { fact: '', aspect: '', partition: -1 };
  while (after) {
    const rows: Revocation[] = await sql.query<Revocation>(
      `SELECT fact, aspect, partition, time::text, type FROM inbox_revocations
       WHERE tenant = $1 AND (fact, aspect, partition) > ($2, $3, $4) ORDER BY fact, aspect, partition LIMIT $5`,
      [tenant, after.fact, after.aspect, after.partition, ROWS_PER_READ],
    );
    if (rows.length > 0) yield rows;
    after = rows[ROWS_PER_READ - 1];
  }
}

// OFFSET 0 keeps the planner to the index on users, whatever the statistics say about a new tenant.
const OF_USER = `FROM (SELECT ctid AS place, * FROM inbox_revocations WHERE users @> ARRAY[$2::text] OFFSET 0) r WHERE tenant = $1`;

/** The revocations of the facts that name a user. */
export function revocationsOfUser(sql: Sql, tenant: string, user: string): Promise<Revocation[]> {
  return sql.query(`SELECT fact, aspect, partition, time::text, type ${OF_USER} ORDER BY r.time`, [tenant, user]);
}

/** Deletes them: all, or those up to a time. */
export async function eraseFromRevocations(sql: Sql, tenant: string, user: string, until?: Date): Promise<void> {
  await sql.query(
    `DELETE FROM inbox_revocations WHERE ctid = ANY (ARRAY(SELECT place ${OF_USER} AND time <= coalesce($3::text::numeric, time)))`,
    [tenant, user, until ? String(nanosecondsOf(until.getTime())) : null],
  );
}
