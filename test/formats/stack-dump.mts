// What a release leaves in Postgres and in a SpiceDB server, as one file that a test can load into new servers.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import pg from 'pg';
import { connectSpiceDb, type SpiceDb } from '#libs/infra/spicedb';
import { chunks } from '#libs/shared/kernel';
import { loadSettings } from '#libs/shared/settings';

interface StackDump {
  migrations: string[];
  tables: Record<string, object[]>;
  schema: string;
  relationships: string[];
}

type Env = Record<string, string>;

async function connected(env: Env, work: (sql: pg.Client, spicedb: SpiceDb) => Promise<void>): Promise<void> {
  const sql = new pg.Client(env.HALLPASS_DATABASE_URL);
  await sql.connect();
  const spicedb = await connectSpiceDb(loadSettings(env));
  await work(sql, spicedb).finally(() => Promise.all([sql.end(), spicedb.close()]));
}

export function saveStack(env: Env, file: string): Promise<void> {
  return connected(env, async (sql, spicedb) => {
    const column = async <T,>(query: string): Promise<T[]> =>
      (await sql.query<[T]>({ text: query, rowMode: 'array' })).rows.map(([value]) => value);
    const migrations = await column<string>('SELECT name FROM migrations ORDER BY name');
    const dump: StackDump = { migrations, tables: {}, schema: await spicedb.readSchema(), relationships: [] };
    for (const table of await column<string>("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"))
      dump.tables[table] = await column<object>(`SELECT to_jsonb(t) FROM ${table} t`);
    for (const [, type] of dump.schema.matchAll(/^definition (\w+)/gm))
      for await (const { tuples } of spicedb.read({ type })) dump.relationships.push(...tuples);
    writeFileSync(file, gzipSync(JSON.stringify(dump)));
  });
}

/** `env` names empty servers. */
export function loadStack(env: Env, file: string): Promise<void> {
  const dump = JSON.parse(gunzipSync(readFileSync(file)).toString()) as StackDump;
  return connected(env, async (sql, spicedb) => {
    await sql.query('CREATE TABLE migrations (name text PRIMARY KEY, time timestamptz DEFAULT now())');
    for (const name of dump.migrations) await sql.query(readFileSync(`migrations/${name}`, 'utf8'));
    for (const [table, rows] of Object.entries(dump.tables)) {
      await sql.query(`DELETE FROM ${table}`);
      await sql.query(
        `INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT * FROM jsonb_populate_recordset(null::${table}, $1)`,
        [JSON.stringify(rows)],
      );
    }
    await sql.query("SELECT setval(pg_get_serial_sequence('dead_letters', 'id'), max(id)) FROM dead_letters");
    await spicedb.writeSchema(dump.schema);
    for (const part of chunks(dump.relationships, 1000))
      await spicedb.write(part.map((tuple) => ({ tuple, present: true })));
  });
}
