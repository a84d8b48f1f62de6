import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#libs/infra/database';
import { type HallpassError, notFound, quote } from '#libs/shared/kernel';

const KEPT_FOR = '1 day';
/** An upload that is in use gets a part, or its restore begins, sooner than this. */
const IDLE_AFTER = '5 seconds';
const UPLOAD_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const unknown = (id: string): HallpassError =>
  notFound(`upload ${quote(id)} is unknown or used up; upload the backup again`);

/** For an erasure, since any upload may hold the id. No restore may be running. False if an upload is still in use. */
export async function dropIdleUploads(sql: Sql): Promise<boolean> {
  await sql.query(
    `DELETE FROM uploads WHERE id NOT IN (SELECT id FROM uploads WHERE time > now() - interval '${IDLE_AFTER}')`,
  );
  return (await sql.query('SELECT FROM uploads LIMIT 1')).length === 0;
}

/** Backups on their way in. They wait in Postgres, so the parts may reach any copy of the command service. */
@Injectable()
export class Uploads {
  constructor(private readonly database: Database) {}

  /** Without an id it begins a new upload. Returns the id. */
  async add(id: string, part: number, text: string): Promise<string> {
    if (id) await this.require(id);
    else await this.database.query(`DELETE FROM uploads WHERE time < now() - interval '${KEPT_FOR}'`);
    id ||= randomUUID();
    await this.database.query(
      'INSERT INTO uploads (id, part, bytes) VALUES ($1, $2, $3) ON CONFLICT (id, part) DO UPDATE SET bytes = $3',
      [id, part, Buffer.from(text)],
    );
    return id;
  }

  async require(id: string): Promise<void> {
    const found = UPLOAD_ID.test(id)
      ? await this.database.query('SELECT FROM uploads WHERE id = $1 LIMIT 1', [id])
      : [];
    if (found.length === 0) throw unknown(id);
  }

  /** The parts, up to the first that is missing. */
  async *read(sql: Sql, id: string): AsyncGenerator<Uint8Array> {
    for (let part = 0; ; part++) {
      const [row] = await sql.query<{ bytes: Uint8Array }>('SELECT bytes FROM uploads WHERE id = $1 AND part = $2', [
        id,
        part,
      ]);
      if (!row) return;
      yield row.bytes;
    }
  }

  async discard(id: string): Promise<void> {
    await this.database.query('DELETE FROM uploads WHERE id = $1', [id]);
    // PGlite has no autovacuum.
    if (!this.database.shared) await this.database.query('VACUUM uploads');
  }
}
