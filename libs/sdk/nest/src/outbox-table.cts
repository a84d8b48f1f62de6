// The outbox's tables in a service's own Postgres. Each function is one statement, so a pool will do to run it.
import { type CompleteEvent, formatMicroseconds } from './inbox-event.cjs';

/** A pool, client or transaction of `pg`, PGlite or TypeORM. It gives the rows as a list, or as `{ rows }`. */
export interface Queryable {
  query(text: string, values?: unknown[]): Promise<unknown>;
}

const MICROSECONDS = '(extract(epoch FROM clock_timestamp()) * 1000000)::bigint';

/**
 * Creates the tables unless they are there, for a service that keeps its DDL in migrations.
 *
 * Ids are drawn at the insert, and transactions commit in another order. So a deferred trigger gives each row its
 * position during the commit, under a lock that lasts until the commit is visible. Taking that lock any earlier would
 * make whole transactions wait for each other, and deadlock with the service's row locks. A position is also the
 * event's time in microseconds, which the sequence keeps rising if the clock steps back.
 */
export const OUTBOX_SQL = `DO $install$ BEGIN
  PERFORM pg_advisory_xact_lock(hashtextextended('hallpass_outbox', 0));
  IF EXISTS (SELECT FROM pg_class WHERE relname = 'hallpass_outbox' AND pg_table_is_visible(oid)) THEN RETURN; END IF;

  CREATE TABLE hallpass_outbox (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    position bigint NOT NULL DEFAULT ${MICROSECONDS},
    tenant text NOT NULL,
    event text NOT NULL
  );
  CREATE INDEX ON hallpass_outbox (position, id);
  CREATE SEQUENCE hallpass_outbox_position OWNED BY hallpass_outbox.position;

  CREATE OR REPLACE FUNCTION hallpass_outbox_commit() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $commit$
  BEGIN
    PERFORM pg_advisory_xact_lock(hashtextextended('hallpass_outbox', TG_RELID::bigint));
    UPDATE hallpass_outbox
    SET position = setval('hallpass_outbox_position', greatest(nextval('hallpass_outbox_position'), ${MICROSECONDS}))
    WHERE id = NEW.id;
    RETURN NULL;
  END $commit$;
  CREATE CONSTRAINT TRIGGER hallpass_outbox_commit AFTER INSERT ON hallpass_outbox
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hallpass_outbox_commit();

  CREATE TABLE IF NOT EXISTS hallpass_outbox_lease (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    holder text NOT NULL,
    until timestamptz NOT NULL
  );
END $install$`;

export interface OutboxRow {
  readonly id: string;
  readonly event: CompleteEvent;
}

export interface Backlog {
  /** How many events wait. */
  readonly events: number;
  /** How long the oldest has waited; 0 if none does. */
  readonly seconds: number;
}

async function rowsOf<Row>(on: Queryable, text: string, values: unknown[] = []): Promise<Row[]> {
  const result = await on.query(text, values);
  const rows = Array.isArray(result) ? result : (result as { rows?: unknown } | undefined)?.rows;
  if (!Array.isArray(rows)) throw new TypeError("the outbox's query() must resolve to a list of rows, or to { rows }");
  return rows as Row[];
}

export async function insertEvents(transaction: Queryable, events: readonly CompleteEvent[]): Promise<void> {
  await transaction.query(
    `INSERT INTO hallpass_outbox (tenant, event)
     SELECT tenant, event FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS e(tenant, event, n) ORDER BY n`,
    [
      events.map(({ tenant }) => tenant),
      events.map(({ id, source, type, data }) => JSON.stringify({ id, source, type, data })),
    ],
  );
}

/** The oldest rows in the order of their commits, except those of some tenants. */
export async function oldestRows(database: Queryable, limit: number, except: readonly string[]): Promise<OutboxRow[]> {
  const rows = await rowsOf<Record<'id' | 'position' | 'tenant' | 'event', string>>(
    database,
    `SELECT o.id::text, o.position::text, tenant, event FROM hallpass_outbox o
     WHERE tenant <> ALL ($2::text[]) ORDER BY o.position, o.id LIMIT $1`,
    [limit, except],
  );
  return rows.map(({ id, position, tenant, event }) => ({
    id,
    event: { ...(JSON.parse(event) as CompleteEvent), tenant, time: formatMicroseconds(Number(position)) },
  }));
}

export async function deleteRows(database: Queryable, rows: readonly OutboxRow[]): Promise<void> {
  await database.query('DELETE FROM hallpass_outbox WHERE id = ANY ($1::bigint[])', [rows.map(({ id }) => id)]);
}

/** The first and the last position that wait, if any does. */
export async function waitingRange(database: Queryable): Promise<{ first: number; last: number } | undefined> {
  const [row] = await rowsOf<Record<'first' | 'last', string | null>>(
    database,
    'SELECT min(position)::text AS first, max(position)::text AS last FROM hallpass_outbox',
  );
  return row?.first ? { first: Number(row.first), last: Number(row.last) } : undefined;
}

export async function backlogOf(database: Queryable): Promise<Backlog> {
  const [row] = await rowsOf<Record<keyof Backlog, string>>(
    database,
    `SELECT count(*)::text AS events, greatest(0, (${MICROSECONDS} - min(position)) / 1e6)::text AS seconds
     FROM hallpass_outbox`,
  );
  return { events: Number(row?.events), seconds: Number(row?.seconds) };
}

/** Takes or renews the lease, unless another holder's is still running. With 0 ms, it gives the lease up. */
export async function lease(database: Queryable, holder: string, ms: number): Promise<boolean> {
  const rows = await rowsOf(
    database,
    `INSERT INTO hallpass_outbox_lease AS old (holder, until) VALUES ($1, now() + $2::int * interval '1 millisecond')
     ON CONFLICT (single) DO UPDATE SET holder = excluded.holder, until = excluded.until
     WHERE old.holder = excluded.holder OR old.until <= now() OR old.until > now() + interval '1 minute'
     RETURNING holder`,
    [holder, ms],
  );
  return rows.length > 0;
}
