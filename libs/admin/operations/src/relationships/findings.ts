import type { Finding } from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import { storeRepairPart, UPDATES_PER_WRITE } from '#libs/projection/projector';
import type { Tuple, TupleUpdate } from '#libs/infra/spicedb';
import type { Run } from '../runs.js';

const TUPLES = 'SELECT jsonb_array_elements_text($2::text::jsonb)';

/** The relationships in which a run found SpiceDB to differ from the log. They are kept in Postgres: there may be millions. */
export class Findings {
  constructor(
    private readonly sql: Sql,
    private readonly run: Run,
  ) {}

  async addForeign(tuples: readonly Tuple[]): Promise<void> {
    if (tuples.length === 0) return;
    await this.sql.query(
      `INSERT INTO findings SELECT $1, tuple, false FROM (${TUPLES}) t(tuple) ON CONFLICT DO NOTHING`,
      [this.run.id, JSON.stringify(tuples)],
    );
  }

  /** Takes back the findings about some tuples, or all findings if none are given. */
  async withdraw(tuples?: readonly Tuple[]): Promise<void> {
    await (tuples
      ? this.sql.query(
          `DELETE FROM findings WHERE ctid = ANY (ARRAY(
             SELECT (SELECT ctid FROM findings WHERE run = $1 AND tuple = t.tuple) FROM (${TUPLES}) t(tuple)))`,
          [this.run.id, JSON.stringify(tuples)],
        )
      : this.sql.query('DELETE FROM findings WHERE run = $1', [this.run.id]));
  }

  async count(): Promise<{ missing: number; foreign: number }> {
    const [counts] = await this.sql.query<{ missing: number; foreign: number }>(
      `SELECT count(*) FILTER (WHERE present) AS missing, count(*) FILTER (WHERE NOT present) AS "foreign"
       FROM findings WHERE run = $1`,
      [this.run.id],
    );
    return counts ?? { missing: 0, foreign: 0 };
  }

  /** The corrections, sorted, in pages that each fit one write. */
  async *pages(limit = Infinity): AsyncGenerator<TupleUpdate[]> {
    for (let [after, left] = ['', limit]; left > 0; left -= UPDATES_PER_WRITE) {
      const page = await this.sql.query<TupleUpdate>(
        'SELECT tuple, present FROM findings WHERE run = $1 AND tuple > $2 ORDER BY tuple LIMIT $3',
        [this.run.id, after, Math.min(left, UPDATES_PER_WRITE)],
      );
      const last = page.at(-1);
      if (!last) return;
      yield page;
      after = last.tuple;
      await this.run.pause();
    }
  }

  async *list(limit: number): AsyncGenerator<{ findings: Finding[] }> {
    const { tenant } = this.run;
    for await (const page of this.pages(limit)) {
      yield {
        findings: page.map(({ tuple, present }) => ({
          tenant,
          kind: present ? 'missing' : 'foreign',
          relationship: tuple,
        })),
      };
    }
  }

  /** Stores the corrections where a projector finds them, and returns how many writes they take. */
  async storeAsRepair(asOf: number): Promise<number> {
    const { missing, foreign } = await this.count();
    const parts = Math.ceil((missing + foreign) / UPDATES_PER_WRITE);
    let part = 0;
    for await (const updates of this.pages())
      await storeRepairPart(this.sql, this.run.id, { part: part++, parts, asOf, updates });
    return parts;
  }
}
