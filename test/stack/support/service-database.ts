import { randomUUID } from 'node:crypto';
import pg from 'pg';

/** A schema of its own in the stack's Postgres, as a calling service's database. */
export async function serviceDatabase() {
  const schema = `service_${randomUUID().slice(0, 8)}`;
  const address = new URL(JSON.parse(process.env.TEST_STACK_ENV!).HALLPASS_DATABASE_URL);
  address.searchParams.set('options', `-c search_path=${schema}`);
  const pool = new pg.Pool({ connectionString: address.href });
  await pool.query(`CREATE SCHEMA ${schema}`);
  return {
    url: address.href,
    pool,
    /** Begins a transaction on a connection of its own. */
    async begin() {
      const client = await pool.connect();
      await client.query('BEGIN');
      return {
        query: (text: string, values?: unknown[]) => client.query(text, values),
        commit: () => client.query('COMMIT').finally(() => client.release()),
      };
    },
    drop: () => pool.query(`DROP SCHEMA ${schema} CASCADE`).finally(() => pool.end()),
  };
}

export type ServiceDatabase = Awaited<ReturnType<typeof serviceDatabase>>;
