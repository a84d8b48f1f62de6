import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import type { PGlite, Transaction as PgliteTransaction } from '@electric-sql/pglite';
import { Database, type Transaction } from './database.js';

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
