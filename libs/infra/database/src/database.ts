import { prepared } from './prepared.js';

/** Somewhere to run SQL: the database, or one transaction in it. `bigint` columns come back as numbers. */
export interface Sql {
  query<Row = never>(text: string, values?: readonly unknown[]): Promise<Row[]>;
}

export interface Transaction extends Sql {
  /** Runs several statements that take no values. */
  script(text: string): Promise<void>;
}

/** Postgres, in process or on a server. Errors that a retry may cure are UNAVAILABLE. */
export abstract class Database implements Sql {
  /** Other processes may be writing to it too. */
  abstract readonly shared: boolean;

  abstract query<Row = never>(text: string, values?: readonly unknown[]): Promise<Row[]>;

  /** PGlite has one connection, so `work` must send all of its SQL through the transaction that it is given. */
  abstract transaction<T>(work: (sql: Transaction) => Promise<T>): Promise<T>;

  /** Hears `pg_notify`. Notifications can be lost while reconnecting, so whoever waits for one also polls. */
  abstract listen(channel: string, listener: (payload: string) => void): Promise<void>;

  abstract close(): Promise<void>;
}

/** Takes an installation-wide lock that lasts until the transaction ends. */
export async function lockNamed(sql: Sql, name: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`hallpass ${name}`]);
}

const TRY_SHARED = prepared('SELECT pg_try_advisory_xact_lock_shared(hashtextextended($1, 0)) AS locked');

/** Shares the lock that `lockNamed` takes, until the transaction ends. False if someone has it or waits for it. */
export async function tryLockShared(sql: Sql, name: string): Promise<boolean> {
  const [row] = await sql.query<{ locked: boolean }>(TRY_SHARED, [`hallpass ${name}`]);
  return row?.locked === true;
}
