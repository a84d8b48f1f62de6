import { PGlite } from '@electric-sql/pglite';
import { Global, Logger, Module, type OnApplicationShutdown } from '@nestjs/common';
import pg from 'pg';

// Sent as one text, they run as one transaction, and the lock lets copies start at the same time.
const TABLES = `
  SELECT pg_advisory_xact_lock(1);
  CREATE TABLE IF NOT EXISTS courses (
    id text PRIMARY KEY, title text NOT NULL, status text NOT NULL DEFAULT 'preparation', materials text NOT NULL DEFAULT ''
  );
  CREATE TABLE IF NOT EXISTS members (
    course text REFERENCES courses, member text, role text, PRIMARY KEY (course, member, role)
  );
  CREATE TABLE IF NOT EXISTS announcements (id text PRIMARY KEY, course text REFERENCES courses, text text NOT NULL);`;

export interface Sql {
  query(text: string, values?: unknown[]): Promise<{ rows: Record<string, string>[] }>;
}

/** The service's own Postgres. */
export abstract class Database implements Sql, OnApplicationShutdown {
  abstract query: Sql['query'];
  abstract transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  abstract onApplicationShutdown(): Promise<void>;
}

async function onServer(connectionString: string): Promise<Database> {
  const pool = new pg.Pool({ connectionString });
  const report = (error: Error): void => Logger.warn(error.message, 'Database');
  pool.on('error', report).on('connect', (client) => client.on('error', report));
  await pool.query(TABLES);
  return {
    query: (text, values) => pool.query(text, values),
    async transaction(work) {
      const client = await pool.connect();
      try {
        await client.query('BEGIN');
        const result = await work(client);
        await client.query('COMMIT');
        return result;
      } catch (error) {
        await client.query('ROLLBACK');
        throw error;
      } finally {
        client.release();
      }
    },
    onApplicationShutdown: () => pool.end(),
  };
}

async function inMemory(): Promise<Database> {
  const pglite = await PGlite.create();
  await pglite.exec(TABLES);
  return {
    query: (text, values) => pglite.query(text, values),
    transaction: (work) => pglite.transaction(work),
    onApplicationShutdown: () => pglite.close(),
  };
}

const open = (url = process.env.DATABASE_URL): Promise<Database> => (url ? onServer(url) : inMemory());

@Global()
@Module({ providers: [{ provide: Database, useFactory: open }], exports: [Database] })
export class DatabaseModule {}
