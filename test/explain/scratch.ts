import { Snapshot } from '#libs/read/checks';
import { explain, snapshotSource } from '#libs/read/explain';
import { chunks } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { bundledSchema, SchemaModel } from '#libs/store/schema';
import { EmbeddedConnection, MAX_UPDATES, SpiceDb, type TupleUpdate, updatesOf } from '#libs/infra/spicedb';
import type { MemoryLog } from '../support/memory-log.js';

/** A real SpiceDB of the test's own, whose schema and relationships it may change at will. */
export class Scratch {
  readonly tuples = new Set<string>();
  private revision = '';

  private constructor(
    private readonly spicedb: SpiceDb,
    readonly model: SchemaModel,
    readonly tenant: string,
  ) {}

  static async of(log: MemoryLog, schema = bundledSchema()): Promise<Scratch> {
    const scratch = new Scratch(new SpiceDb(await EmbeddedConnection.start()), new SchemaModel(schema), log.tenant);
    await scratch.spicedb.writeSchema(schema);
    const last = new Map(log.events.flatMap((it) => updatesOf(policy, log.tenant, it)).map((it) => [it.tuple, it]));
    await scratch.write([...last.values(), { tuple: 'platform:main#system_admin@system_admin:root', present: true }]);
    return scratch;
  }

  get snapshot(): Snapshot {
    return new Snapshot(this.spicedb, this.model, this.tenant, this.revision);
  }

  async write(updates: readonly TupleUpdate[]): Promise<void> {
    for (const part of chunks(updates, MAX_UPDATES)) this.revision = await this.spicedb.write(part);
    for (const { tuple, present } of updates) this.tuples[present ? 'add' : 'delete'](tuple);
  }

  explain(subject: string, permission: string, resource: string) {
    return explain(snapshotSource(this.snapshot), { subject, permission, resource });
  }

  close(): Promise<void> {
    return this.spicedb.close();
  }
}
