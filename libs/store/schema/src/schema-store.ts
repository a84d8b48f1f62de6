import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Checkpoints } from '#libs/store/checkpoints';
import { Database, lockNamed, type Sql } from '#libs/infra/database';
import { notFound, packageFile, refused, unavailable, whileUnavailable } from '#libs/shared/kernel';
import { Log, STARTUP_PATIENCE_MS } from '#libs/shared/runtime';
import { SpiceDb, SpiceDbRefusal } from '#libs/infra/spicedb';
import { SchemaModel } from './model.js';
import { lacksOf } from './needs.js';
import { vetBundled } from './problems/bundled.js';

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

const COLUMNS = 'version, text, origin, bundled_hash AS "bundledHash"';

/** Whether a release has changed the bundled schema since an author's took its place. */
export function isBehindBundled({ origin, bundledHash, text }: StoredSchema): boolean {
  const bundled = bundledSchema();
  return origin === 'applied' && bundledHash !== hashOf(bundled) && text !== bundled;
}

/**
 * The schema in force. Postgres has the original, and SpiceDB a copy. No transaction spans the two, so a change is
 * first announced in `schema_changes`, which holds readers back until it is complete or has been undone.
 */
@Injectable()
export class SchemaStore implements OnModuleInit {
  private parsed?: { version: number; model: Promise<SchemaModel> };
  private parsedInForce?: { version: number; model: SchemaModel };

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    await whileUnavailable(
      STARTUP_PATIENCE_MS,
      () => this.adopt(),
      (error) => this.log.trouble('waiting to write the schema', error),
    );
  }

  async current(sql: Sql = this.database): Promise<StoredSchema | undefined> {
    const [stored] = await sql.query<StoredSchema>(`SELECT ${COLUMNS} FROM schemas ORDER BY version DESC LIMIT 1`);
    return stored;
  }

  async ofVersion(version: number): Promise<StoredSchema> {
    const [stored] = await this.database.query<StoredSchema>(`SELECT ${COLUMNS} FROM schemas WHERE version = $1`, [
      version,
    ]);
    if (!stored)
      throw notFound(`there is no schema of version ${version}; the newest is ${(await this.current())?.version}`);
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

  /** The parsed schema in force, read only through `sql`: an embedded database runs one transaction at a time. */
  async modelInForce(sql: Sql): Promise<SchemaModel> {
    const [newest] = await sql.query<{ version: number }>('SELECT version FROM schemas ORDER BY version DESC LIMIT 1');
    if (this.parsedInForce && this.parsedInForce.version === newest?.version) return this.parsedInForce.model;
    const stored = await this.current(sql);
    if (!stored) throw new Error('no schema is stored');
    this.parsedInForce = { version: stored.version, model: new SchemaModel(stored.text) };
    return this.parsedInForce.model;
  }

  /** Puts a valid schema in force as a new version, unless it is in force already. Gives the one that it found. */
  async apply(
    text: string,
    origin: StoredSchema['origin'],
    ifVersion?: number,
  ): Promise<{ before?: StoredSchema; version: number }> {
    const stands = (stored?: StoredSchema): boolean => {
      // Applying the same text again is how an author says that a release's changes have been looked at.
      if (stored?.text === text && stored.origin === origin && !isBehindBundled(stored)) return true;
      if (ifVersion === undefined || ifVersion === stored?.version) return false;
      throw refused(`the schema in force is version ${stored?.version}, not ${ifVersion}; compare with it again first`);
    };
    for (;;) {
      const before = await this.current();
      if (before && stands(before)) return { before, version: before.version };
      const version = await this.replace(before?.version ?? 0, text, origin);
      if (version !== undefined) return { before, version };
    }
  }

  /** Fails UNAVAILABLE while SpiceDB may hold a schema that is not in force. */
  async requireSettled(sql: Sql): Promise<void> {
    // A database in this process runs one transaction at a time, and dies with the change.
    if (this.database.shared && (await sql.query('SELECT FROM schema_changes')).length > 0)
      throw unavailable('the schema is being changed; try again');
  }

  /** Undoes a change whose process died or lost SpiceDB halfway. One that is under way holds the lock. */
  async undoUnfinishedChange(): Promise<void> {
    const unfinished = async (sql: Sql): Promise<boolean> =>
      (await sql.query("SELECT FROM schema_changes WHERE begun_at < now() - interval '1 second'")).length > 0;
    if (!(await unfinished(this.database))) return;
    await this.database.transaction(async (sql) => {
      await lockNamed(sql, 'schema');
      const stored = await this.current(sql);
      if (!stored || !(await unfinished(sql))) return;
      await this.install(sql, stored.text);
      this.log.warn('a change of the schema was interrupted, and has been undone', { version: stored.version });
    });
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
    // The announcement must outlive the transaction. A database in this process has no other to be read by.
    if (this.database.shared) await this.announceChange();
    await sql.query(
      "INSERT INTO schemas (version, text, origin, bundled_hash) SELECT max(version) + 1, $1, 'applied', $2 FROM schemas",
      [text, bundledHash],
    );
    await this.install(sql, text);
  }

  private async parse(version: number): Promise<SchemaModel> {
    return new SchemaModel((await this.ofVersion(version)).text);
  }

  private async adopt(): Promise<void> {
    const bundled = bundledSchema();
    const stored = await this.current();
    const outdated = stored?.origin !== 'applied' && stored?.text !== bundled;
    for (const warning of outdated ? vetBundled(BUNDLED_SCHEMA_FILE, bundled) : [])
      this.log.warn('the schema has a warning', { warning });
    if (!outdated) await this.reinstall();
    else if ((await this.replace(stored?.version ?? 0, bundled, 'bundled')) === undefined) return this.adopt();
    const inForce = await this.inForce();
    if (isBehindBundled(inForce))
      this.log.warn('the bundled schema has changed, but an applied one stays in force; see `hallpass schema diff`');
    for (const { message } of lacksOf(inForce.model))
      this.log.error('the schema in force lacks what this release needs; apply one that has it', message);
  }

  /** The new version; undefined if another change came first. */
  private async replace(version: number, text: string, origin: StoredSchema['origin']): Promise<number | undefined> {
    const change = await this.announceChange();
    try {
      return await this.database.transaction(async (sql) => {
        await lockNamed(sql, 'schema');
        const announced = await sql.query('DELETE FROM schema_changes WHERE id = $1 RETURNING id', [change]);
        if (announced.length === 0 || ((await this.current(sql))?.version ?? 0) !== version) return undefined;
        await sql.query('INSERT INTO schemas (version, text, origin, bundled_hash) VALUES ($1, $2, $3, $4)', [
          version + 1,
          text,
          origin,
          hashOf(bundledSchema()),
        ]);
        await this.install(sql, text);
        return version + 1;
      });
    } catch (error) {
      await this.reinstall().catch((cause: unknown) =>
        this.log.trouble('a change of the schema is yet to be undone', cause),
      );
      throw error;
    }
  }

  private async announceChange(): Promise<string> {
    const id = randomUUID();
    await this.database.query('INSERT INTO schema_changes (id) VALUES ($1)', [id]);
    return id;
  }

  private async install(sql: Sql, text: string): Promise<void> {
    try {
      await this.spicedb.writeSchema(text);
    } catch (error) {
      if (!(error instanceof SpiceDbRefusal)) throw error;
      const way = /relationship/.test(error.message)
        ? '. That data would be stranded: keep the relation or, if no event wrote the data, run `hallpass verify --repair` first'
        : '';
      throw refused(`SpiceDB refused the schema: ${error.message}${way}`);
    }
    await sql.query('DELETE FROM schema_changes');
    await this.checkpoints.outdateAll(sql);
  }
}
