import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Checkpoints } from '#libs/store/checkpoints';
import { Database, lockNamed, type Sql, type Transaction } from '#libs/infra/database';
import { lockHead } from '#libs/store/event-log';
import { notFound, PLATFORM_STREAM, refused, unavailable, whileUnavailable } from '#libs/shared/kernel';
import { Log, STARTUP_PATIENCE_MS } from '#libs/shared/runtime';
import { SpiceDb, SpiceDbRefusal } from '#libs/infra/spicedb';
import { adopt } from './adopt.js';
import { BUNDLED_EDITION } from './bundled.js';
import { recordChange } from './history.js';
import { modelOf, type SchemaModel } from './model.js';
import { insertSchema, readNewestSchema, readNewestStamp, readSchema } from './schema-rows.js';
import { refuseToStrand } from './stranded.js';
import { isBehindBundled, type SchemaVersion, sourceOf, type StoredSchema } from './versions.js';

/** Runs in the transaction of a change, which holds the `schema` lock exclusively. If it throws, nothing changes. */
export type ChangeListener = (sql: Transaction, before: SchemaModel, after: SchemaModel, key: string) => Promise<void>;

type InForce = StoredSchema & { readonly model: SchemaModel };

/**
 * The schema in force. Postgres has the original, and SpiceDB a copy. No transaction spans the two, so a change is
 * first announced in `schema_changes`, which holds readers back until it is complete or has been undone.
 */
@Injectable()
export class SchemaStore implements OnModuleInit {
  private parsed?: { version: number; model: Promise<SchemaModel> };
  private newest?: { stamp?: string; schema: InForce };
  private readonly listeners: ChangeListener[] = [];

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    await whileUnavailable(
      STARTUP_PATIENCE_MS,
      () => adopt(this, this.log),
      (error) => this.log.trouble('waiting to write the schema', error),
    );
  }

  /** Register in a constructor, so as to hear of the change that a start makes too. */
  onChange(listener: ChangeListener): void {
    this.listeners.push(listener);
  }

  current(sql: Sql = this.database): Promise<StoredSchema | undefined> {
    return readNewestSchema(sql);
  }

  async ofVersion(version: number): Promise<StoredSchema> {
    const stored = await readSchema(this.database, version);
    if (!stored)
      throw notFound(`there is no schema of version ${version}; the newest is ${(await this.current())?.version}`);
    return stored;
  }

  /** It costs one small query while the schema stays the same, and may be called inside a transaction. */
  async inForce(sql: Sql = this.database): Promise<InForce> {
    const stamp = await readNewestStamp(sql);
    if (this.newest && this.newest.stamp === stamp) return this.newest.schema;
    const stored = await this.current(sql);
    if (!stored) throw new Error('no schema is stored');
    this.newest = { stamp, schema: { ...stored, model: modelOf(stored.text) } };
    return this.newest.schema;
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
    return (await this.inForce(sql)).model;
  }

  /** Puts a valid schema in force as a new version, unless it is in force already. Gives the one that it found. */
  async apply(
    next: SchemaVersion,
    key: string,
    ifVersion?: number,
  ): Promise<{ before?: StoredSchema; version: number }> {
    for (;;) {
      const before = await this.current();
      const same = before?.text === next.text && before.origin === next.origin && sourceOf(before) === sourceOf(next);
      // Applying the same text again is how an author says that a release's changes have been looked at.
      if (same && !isBehindBundled(before)) return { before, version: before.version };
      if (ifVersion !== undefined && ifVersion !== before?.version)
        throw refused(
          `the schema in force is version ${before?.version}, not ${ifVersion}; compare with it again first`,
        );
      if (before && before.edition > BUNDLED_EDITION && next.origin !== 'bundled') {
        throw refused(
          "the schema in force is a later release's; send this to that release or, to stay with this one, run `hallpass schema reset` first",
        );
      }
      if (await this.replace(before, next, key)) return { before, version: (before?.version ?? 0) + 1 };
    }
  }

  /** Makes `next` the version after `before`, in the name of a key. False if another change came first. */
  async replace(before: StoredSchema | undefined, next: SchemaVersion, key: string): Promise<boolean> {
    const models = before && ([modelOf(before.text), modelOf(next.text)] as const);
    // Only the count under the lock is sure. This one spares readers the wait for a change that will be refused.
    if (models) await refuseToStrand(this.database, ...models);
    const change = await this.announceChange();
    try {
      return await this.database.transaction(async (sql) => {
        // The change is recorded in the platform's log, whose head a restore locks before the schema too.
        if (before) await lockHead(sql, PLATFORM_STREAM);
        await lockNamed(sql, 'schema');
        const announced = await sql.query('DELETE FROM schema_changes WHERE id = $1 RETURNING id', [change]);
        if (announced.length === 0 || (await this.current(sql))?.version !== before?.version) return false;
        if (models) await refuseToStrand(sql, ...models);
        const stored = { ...next, version: (before?.version ?? 0) + 1 };
        await insertSchema(sql, { ...stored, key });
        if (models) for (const listener of this.listeners) await listener(sql, ...models, key);
        if (before) await recordChange(sql, stored, { key });
        await this.install(sql, next.text);
        return true;
      });
    } catch (error) {
      await this.reinstall().catch((cause: unknown) =>
        this.log.trouble('a change of the schema is yet to be undone', cause),
      );
      throw error;
    }
  }

  /** Fails UNAVAILABLE while SpiceDB may hold a schema that is not in force. */
  async requireSettled(sql: Sql): Promise<void> {
    // An embedded database runs one transaction at a time and ends with this process, so no change is seen halfway.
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

  /** Writes to SpiceDB the schema that a restore has put in force. The caller's transaction holds the `schema` lock. */
  async installRestored(sql: Sql, { text }: SchemaVersion): Promise<void> {
    // Other processes must see the announcement before this transaction commits. An embedded database has none.
    if (this.database.shared) await this.announceChange();
    await this.install(sql, text);
  }

  /**
   * Brings data that was restored from under another schema under the one in force, as a change of the schema would.
   * The caller's transaction holds the `schema` lock.
   */
  async takeOverData(sql: Transaction, from: SchemaVersion, key: string): Promise<void> {
    const [before, after] = [modelOf(from.text), await this.modelInForce(sql)];
    const advice =
      "The schema here has no place for that data of the backup, so nothing was restored. Apply the backup's schema first.";
    await refuseToStrand(sql, before, after, advice);
    for (const listener of this.listeners) await listener(sql, before, after, key);
  }

  private async parse(version: number): Promise<SchemaModel> {
    return modelOf((await this.ofVersion(version)).text);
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
