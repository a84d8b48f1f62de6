import { readdir, readFile } from 'node:fs/promises';
import { packageFile, refused } from '#libs/shared/kernel';
import { type Database, lockNamed } from './database.js';

/** Applies the files of `migrations/` that are new to this database. Safe when several copies start at once. */
export async function migrate(database: Database): Promise<void> {
  const names = (await readdir(packageFile('migrations'))).filter((name) => name.endsWith('.sql')).sort();
  await database.transaction(async (sql) => {
    await lockNamed(sql, 'migrations');
    await sql.script('CREATE TABLE IF NOT EXISTS migrations (name text PRIMARY KEY, time timestamptz DEFAULT now())');
    const applied = (await sql.query<{ name: string }>('SELECT name FROM migrations')).map(({ name }) => name);
    const unknown = applied.find((name) => !names.includes(name));
    if (unknown) throw refused(`the database has migration ${unknown} from a later release; run that release`);
    for (const name of names.filter((it) => !applied.includes(it))) {
      await sql.script(await readFile(packageFile('migrations', name), 'utf8'));
      await sql.query('INSERT INTO migrations (name) VALUES ($1)', [name]);
    }
  });
}
