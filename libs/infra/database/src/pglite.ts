import { existsSync, readFileSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { PGlite, Transaction as PgliteTransaction } from '@electric-sql/pglite';
import { refused } from '#libs/shared/kernel';
import { Database, type Transaction } from './database.js';

/**
 * The major version of the Postgres in PGlite, which is pinned in package.json. Postgres cannot open the files of
 * another, so changing this needs a way to convert every data folder.
 */
export const DATA_FOLDER_POSTGRES = '19';

function assertReadable(folder: string): void {
  const file = join(folder, 'PG_VERSION');
  // PGlite would take it for empty, and make a new database over what is left.
  if (!existsSync(file)) throw refused(`${folder} is damaged: it has no PG_VERSION; move it away and restore a backup`);
  const version = readFileSync(file, 'utf8').trim();
  if (version === DATA_FOLDER_POSTGRES) return;
  throw refused(
    `${folder} holds Postgres ${version} files from another release, and this one reads ${DATA_FOLDER_POSTGRES}; run the release that wrote it`,
  );
}

async function run<Row>(on: PGlite | PgliteTransaction, text: string, values: readonly unknown[] = []): Promise<Row[]> {
  return (await on.query<Row>(text, [...values])).rows;
}

/** Postgres in this process. It does not lock its folder, so the caller must. */
export class PgliteDatabase extends Database {
  readonly shared = false;

  private constructor(private readonly pglite: PGlite) {
    super();
  }

  /** Without a folder the database lives in memory. */
  static async open(folder?: string): Promise<PgliteDatabase> {
    const { PGlite } = await import('@electric-sql/pglite');
    if (folder && !existsSync(folder)) {
      // Made aside and then renamed, so that a first start that is killed leaves no half-made database.
      const unfinished = `${folder}.new`;
      await rm(unfinished, { recursive: true, force: true });
      await (await PGlite.create(unfinished)).close();
      await rename(unfinished, folder);
    }
    if (folder) assertReadable(folder);
    return new PgliteDatabase(await PGlite.create(folder));
  }

  query<Row = never>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return run(this.pglite, text, values);
  }

  transaction<T>(work: (sql: Transaction) => Promise<T>): Promise<T> {
    return this.pglite.transaction((transaction) =>
      work({
        query: (text, values) => run(transaction, text, values),
        script: async (text) => void (await transaction.exec(text)),
      }),
    );
  }

  async listen(channel: string, listener: (payload: string) => void): Promise<void> {
    await this.pglite.listen(channel, listener);
  }

  close(): Promise<void> {
    return this.pglite.close();
  }
}
