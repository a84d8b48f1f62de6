import pg from 'pg';
import { entry, messageOf, refused, unavailable } from '#libs/shared/kernel';
import { traced } from '#libs/shared/runtime';
import { Database, type Transaction } from './database.js';
import { statementNameOf } from './prepared.js';

const CONNECT_MS = 5000;
const STATEMENT_MS = 60_000;
/** Waiting for a tenant's head row; a paused process loses the row after the idle limit. */
const LOCK_MS = 20_000;
const IDLE_IN_TRANSACTION_MS = 15_000;
const RELISTEN_MS = 500;
const POOL_SIZE = 16;

/** Set after connecting, because a pooler refuses them as startup parameters. One that the URL gives is kept. */
const SET_TIMEOUTS = `
  SELECT set_config(name, ms::text, false) FROM pg_settings JOIN (VALUES
    ('statement_timeout', ${STATEMENT_MS}),
    ('lock_timeout', ${LOCK_MS}),
    ('idle_in_transaction_session_timeout', ${IDLE_IN_TRANSACTION_MS})
  ) AS timeouts (name, ms) USING (name) WHERE source <> 'client'`;

/** SQLSTATE classes: connection, rollback, resources, lock not available, operator intervention, idle timeout. */
const PASSING_STATES = /^(08|40|53|55P03|57|25P03|25006)/;
/** Wrong credentials, or no such database. */
const MISCONFIGURED_STATES = /^(28|3D)/;
/** PgBouncer gives all of its errors one state, so only the text tells which of them waiting will not cure. */
const POOLER_STATE = '08P01';
const POOLER_REFUSALS = /authentication failed|no such (database|user)|unsupported startup parameter/i;

function translate(error: unknown): unknown {
  if (error instanceof pg.DatabaseError) {
    const byPooler = error.code === POOLER_STATE && POOLER_REFUSALS.test(error.message);
    if (byPooler || MISCONFIGURED_STATES.test(error.code ?? ''))
      return refused(`Postgres refused HALLPASS_DATABASE_URL: ${error.message}`);
    if (!PASSING_STATES.test(error.code ?? '')) return error;
  }
  const reason = (error as { code?: string }).code ?? messageOf(error);
  return unavailable(`Postgres cannot be reached (${reason}); try again`, error);
}

async function run<Row>(on: pg.Pool | pg.PoolClient, text: string, values?: readonly unknown[]): Promise<Row[]> {
  try {
    const query = { text, values: values && [...values], name: statementNameOf(text, values) };
    return (await traced('postgres', { kind: 'client' }, () => on.query(query))).rows as Row[];
  } catch (error) {
    throw translate(error);
  }
}

const ignore = (): void => undefined;

export class PostgresDatabase extends Database {
  readonly shared = true;
  private readonly config: pg.PoolConfig;
  private readonly pool: pg.Pool;
  private readonly listeners = new Map<string, ((payload: string) => void)[]>();
  private listening?: Promise<pg.Client>;
  private relisten?: NodeJS.Timeout;
  private closed = false;

  constructor(url: string, ca?: Buffer) {
    super();
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.config = {
      // The driver lets `sslmode` in the URL replace the `ssl` option, authority and all.
      connectionString: ca ? url.replace(/([?&])sslmode=[^&]*&?/, '$1') : url,
      ssl: ca && { ca },
      types,
      application_name: 'hallpass',
      keepAlive: true,
      max: POOL_SIZE,
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: STATEMENT_MS + CONNECT_MS,
    };
    // The pool waits for this hook, although its type does not say so.
    const onConnect = (client: pg.ClientBase): unknown => client.on('error', ignore).query(SET_TIMEOUTS);
    this.pool = new pg.Pool({ ...this.config, onConnect });
    // A connection that breaks fails its next query; unheard, the event would end the process.
    this.pool.on('error', ignore);
  }

  query<Row = never>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return run(this.pool, text, values);
  }

  async transaction<T>(work: (sql: Transaction) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw translate(error);
    });
    let broken = false;
    let ended = false;
    let tail: Promise<unknown> = Promise.resolve();
    // One statement at a time, and none once the connection is back in the pool.
    const query = <Row>(text: string, values?: readonly unknown[]): Promise<Row[]> => {
      if (ended) return Promise.reject(new Error('the transaction has ended'));
      const result = tail.then(() => run<Row>(client, text, values));
      tail = result.catch(ignore);
      return result;
    };
    try {
      await query('BEGIN');
      const result = await work({ query, script: async (text) => void (await query(text)) });
      await query('COMMIT');
      return result;
    } catch (error) {
      await query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      ended = true;
      client.release(broken);
    }
  }

  async listen(channel: string, listener: (payload: string) => void): Promise<void> {
    entry(this.listeners, channel, () => []).push(listener);
    await this.subscribe();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.relisten);
    await this.listening?.then((client) => client.end()).catch(ignore);
    await this.pool.end();
  }

  private async subscribe(): Promise<void> {
    try {
      const client = await (this.listening ??= this.connectListener());
      await client.query([...this.listeners.keys()].map((name) => `LISTEN ${pg.escapeIdentifier(name)}`).join(';'));
    } catch {
      // The connection's end schedules the next try.
    }
  }

  private async connectListener(): Promise<pg.Client> {
    const client = new pg.Client(this.config);
    let lost = false;
    const onLost = (): void => {
      if (lost || this.closed) return;
      lost = true;
      this.listening = undefined;
      this.relisten = setTimeout(() => void this.subscribe(), RELISTEN_MS);
    };
    client.on('error', onLost).on('end', onLost);
    client.on('notification', ({ channel, payload }) => {
      for (const listener of this.listeners.get(channel) ?? []) listener(payload ?? '');
    });
    await client.connect().catch((error: unknown) => {
      onLost();
      throw error;
    });
    return client;
  }
}
