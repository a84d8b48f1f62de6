import type { Database, Sql, Transaction } from '#libs/infra/database';
import { applyToDerivedTables, DERIVED_TABLES, lockHead, pagesOfEvents, readHead } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import type { Run } from '../runs.js';

/** Commands wait while this many rows are compared. */
const ROWS_PER_LOCK = 2000;

type Table = (typeof DERIVED_TABLES)[number];

/** In the tables' own order, after `tenant`. */
const COLUMNS: Record<Table, { key: string[]; others: string[] }> = {
  facts: { key: ['key'], others: ['name', 'data', 'position'] },
  fact_refs: { key: ['ref', 'name', 'key'], others: [] },
  relationships: { key: ['tuple'], others: ['position'] },
  mentions: { key: ['ref', 'position'], others: [] },
};

interface Pair {
  /** The key, as text. */
  readonly at: string[];
  /** Where the live row and the rebuilt one are, if there is one. */
  readonly live: string | null;
  readonly built: string | null;
  readonly same: boolean;
}

/** The next keys of either side, each with its two rows. */
function pairsQuery(table: Table, after: readonly string[]): string {
  const { key, others } = COLUMNS[table];
  const keys = key.join(', ');
  const from = after.length > 0 ? `AND (${keys}) > (${key.map((_, index) => `$${index + 3}`).join(', ')})` : '';
  const side = (tenant: string): string =>
    `(SELECT ctid::text AS place, ${keys}, jsonb_build_array(${others.join(', ')}) AS rest
      FROM ${table} WHERE tenant = ${tenant} ${from} ORDER BY ${keys} LIMIT ${ROWS_PER_LOCK})`;
  return `SELECT ARRAY[${key.map((name) => `${name}::text`).join(', ')}] AS "at", l.place AS live, b.place AS built,
        coalesce(l.rest = b.rest, false) AS same
      FROM ${side('$1')} l FULL JOIN ${side('$2')} b USING (${keys}) ORDER BY ${keys} LIMIT ${ROWS_PER_LOCK}`;
}

/** A tenant's derived tables, built again from its log beside the live rows, which commands go on using. */
export class TableCopy {
  /** The last event that the copy holds. */
  position = 0;

  constructor(
    private readonly database: Database,
    private readonly run: Run,
  ) {}

  /** Brings the copy up to the log's present head. */
  async catchUp(sql: Sql = this.database): Promise<void> {
    const { run } = this;
    const head = (await readHead(sql, run.tenant))?.position ?? 0;
    for await (const events of pagesOfEvents(sql, run.tenant, this.position, head)) {
      await applyToDerivedTables(sql, policy, events, run.copy);
      this.position += events.length;
      if (sql === this.database) run.report('rebuilding the derived tables', this.position, head);
      await run.pause();
    }
  }

  /** Counts the live rows that differ from the copy; a run that repairs also replaces them. */
  async reconcile(): Promise<number> {
    await this.catchUp();
    let [compared, differing] = [0, 0];
    for (const table of DERIVED_TABLES) {
      for (let after: string[] | undefined = []; after;) {
        const from: string[] = after;
        const pairs = await this.database.transaction((sql) => this.reconcileRange(sql, table, from));
        differing += pairs.filter(({ same }) => !same).length;
        after = pairs.length < ROWS_PER_LOCK ? undefined : pairs.at(-1)?.at;
        this.run.report('comparing the derived tables', (compared += pairs.length));
        await this.run.pause();
      }
    }
    return differing;
  }

  private async reconcileRange(sql: Transaction, table: Table, after: string[]): Promise<Pair[]> {
    const { tenant, copy, repairs } = this.run;
    await lockHead(sql, tenant);
    await this.run.beat(sql);
    await this.catchUp(sql);
    // Without statistics on these rows, the planner would read and sort all of them for every range.
    await sql.script('SET LOCAL enable_bitmapscan = off; SET LOCAL enable_seqscan = off');
    const pairs = await sql.query<Pair>(pairsQuery(table, after), [tenant, copy, ...after]);
    const wrong = pairs.filter(({ same }) => !same);
    if (!repairs || wrong.length === 0) return pairs;
    const { key, others } = COLUMNS[table];
    await sql.query(`DELETE FROM ${table} WHERE ctid = ANY ($1::text[]::tid[])`, [
      wrong.flatMap(({ live }) => live ?? []),
    ]);
    await sql.query(
      `INSERT INTO ${table} SELECT $1, ${[...key, ...others].join(', ')} FROM ${table} WHERE ctid = ANY ($2::text[]::tid[])`,
      [tenant, wrong.flatMap(({ built }) => built ?? [])],
    );
    return pairs;
  }
}
