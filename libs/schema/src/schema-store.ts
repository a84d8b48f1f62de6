import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Checkpoints } from '#libs/checkpoints';
import { Database, lockNamed, type Sql } from '#libs/database';
import { packageFile, refused, whileUnavailable } from '#libs/kernel';
import { Log, STARTUP_PATIENCE_MS } from '#libs/runtime';
import { SpiceDb, SpiceDbRefusal } from '#libs/spicedb';
import { SchemaModel } from './model.js';

export const BUNDLED_SCHEMA_FILE = packageFile('spicedb', 'schema.zed');

export interface StoredSchema {
  readonly version: number;
  readonly text: string;
  /** `bundled` came with a release; `applied` came from an author, and no release replaces it. */
  readonly origin: 'bundled' | 'applied';
  readonly bundledHash: string;
}

export function bundledSchema(): string {
  return readFileSync(BUNDLED_SCHEMA_FILE, 'utf8');
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The schema in force. Postgres has the original, and SpiceDB a copy. */
@Injectable()
export class SchemaStore implements OnModuleInit {
  private parsed?: { version: number; model: Promise<SchemaModel> };

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    await whileUnavailable(
      STARTUP_PATIENCE_MS,
      () => this.database.transaction((sql) => this.adopt(sql)),
      (error) => this.log.trouble('waiting to write the schema', error),
    );
  }

  async current(sql: Sql = this.database): Promise<StoredSchema | undefined> {
    const [stored] = await sql.query<StoredSchema>(
      'SELECT version, text, origin, bundled_hash AS "bundledHash" FROM schemas ORDER BY version DESC LIMIT 1',
    );
    return stored;
  }

  async inForce(): Promise<StoredSchema & { readonly model: SchemaModel }> {
    const stored = await this.current();
    if (!stored) throw new Error('no schema is stored');
    return { ...stored, model: await this.model(stored.version) };
  }

  /** The parsed schema of a version, such as the one that a checkpoint names. */
  model(version: number): Promise<SchemaModel> {
    if (this.parsed?.version !== version) {
      const parsed = (this.parsed = { version, model: this.parse(version) });
      parsed.model.catch(() => (parsed.version = 0));
    }
    return this.parsed.model;
  }

  /** Writes the schema in force to a SpiceDB that has lost it. */
  async reinstall(): Promise<void> {
    await this.database.transaction(async (sql) => {
      await lockNamed(sql, 'schema');
      const stored = await this.current(sql);
      if (stored) await this.install(sql, stored.text);
    });
  }

  /** Puts a backup's applied schema in force. The caller's transaction holds the `schema` lock. */
  async restore(sql: Sql, { text, bundledHash }: Pick<StoredSchema, 'text' | 'bundledHash'>): Promise<void> {
    await sql.query(
      "INSERT INTO schemas (version, text, origin, bundled_hash) SELECT max(version) + 1, $1, 'applied', $2 FROM schemas",
      [text, bundledHash],
    );
    await this.install(sql, text);
  }

  private async parse(version: number): Promise<SchemaModel> {
    const [stored] = await this.database.query<{ text: string }>('SELECT text FROM schemas WHERE version = $1', [
      version,
    ]);
    if (!stored) throw new Error(`there is no schema of version ${version}`);
    return new SchemaModel(stored.text);
  }

  private async adopt(sql: Sql): Promise<void> {
    await lockNamed(sql, 'schema');
    const bundled = bundledSchema();
    const stored = await this.current(sql);
    if (stored?.origin === 'applied') {
      if (stored.bundledHash !== hashOf(bundled) && stored.text !== bundled) {
        this.log.warn('the bundled schema has changed, but an applied one stays in force; see `hallpass schema diff`');
      }
      return this.install(sql, stored.text);
    }
    if (stored?.text !== bundled) await this.record(sql, bundled, 'bundled');
    return this.install(sql, bundled);
  }

  private async record(sql: Sql, text: string, origin: StoredSchema['origin']): Promise<void> {
    await sql.query(
      'INSERT INTO schemas (version, text, origin, bundled_hash) SELECT coalesce(max(version), 0) + 1, $1, $2, $3 FROM schemas',
      [text, origin, hashOf(bundledSchema())],
    );
  }

  private async install(sql: Sql, text: string): Promise<void> {
    try {
      await this.spicedb.writeSchema(text);
    } catch (error) {
      throw error instanceof SpiceDbRefusal ? refused(`SpiceDB refused the schema: ${error.message}`) : error;
    }
    await this.checkpoints.outdateAll(sql);
  }
}
