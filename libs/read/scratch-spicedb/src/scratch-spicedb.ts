import { chunks, exhausted } from '#libs/shared/kernel';
import { EmbeddedConnection, MAX_UPDATES, type Revision, SpiceDb, type Tuple } from '#libs/infra/spicedb';

export const MAX_SCRATCH_RELATIONSHIPS = 50_000;

/** Past this many deletions a new SpiceDB is the quicker way to be rid of them. */
const MOST_DELETED = 3000;
/** The store keeps its old revisions, so it is replaced after this many updates. */
const MAX_UPDATES_BEFORE_RESTART = MAX_SCRATCH_RELATIONSHIPS;
/** Each revision takes memory too, however small its write, so it is counted as this many updates. */
const UPDATES_PER_REVISION = 20;

/** An embedded SpiceDB of its own, on its own thread, that holds whatever it was last told to. One user at a time. */
export class ScratchSpiceDb {
  private spicedb?: SpiceDb;
  private held: ReadonlySet<Tuple> = new Set();
  private updatesSinceStart = 0;
  /** The text of the schema that it holds. */
  schema?: string;

  /** Makes it hold exactly this schema and these relationships. */
  async load(schema: string, tuples: Iterable<Tuple>): Promise<{ spicedb: SpiceDb; revision: Revision }> {
    const wanted = new Set(tuples);
    if (wanted.size > MAX_SCRATCH_RELATIONSHIPS) {
      throw exhausted(`the answer depends on over ${MAX_SCRATCH_RELATIONSHIPS} relationships at once; ask about less`);
    }
    try {
      return await this.change(schema, wanted);
    } catch (error) {
      // What it holds after a failed write is not known.
      await this.close();
      throw error;
    }
  }

  /** Frees its memory. The next `load` starts it again. */
  async close(): Promise<void> {
    const { spicedb } = this;
    this.spicedb = this.schema = undefined;
    this.held = new Set();
    this.updatesSinceStart = 0;
    await spicedb?.close();
  }

  private async change(schema: string, wanted: Set<Tuple>): Promise<{ spicedb: SpiceDb; revision: Revision }> {
    // SpiceDB refuses some changes of schema even for relationships that fit both, so none is kept through one.
    const kept = schema === this.schema ? wanted : new Set<Tuple>();
    const unwanted = (): Tuple[] => [...this.held].filter((tuple) => !kept.has(tuple));
    if (this.updatesSinceStart > MAX_UPDATES_BEFORE_RESTART || unwanted().length > MOST_DELETED) await this.close();
    const spicedb = (this.spicedb ??= new SpiceDb(await EmbeddedConnection.start()));
    await this.write(spicedb, unwanted(), false);
    if (schema !== this.schema) {
      await spicedb.writeSchema(schema);
      this.updatesSinceStart += MAX_UPDATES;
    }
    const missing = [...wanted].filter((tuple) => !this.held.has(tuple) || !kept.has(tuple));
    const revision = (await this.write(spicedb, missing, true)) ?? (await spicedb.write([]));
    this.updatesSinceStart += UPDATES_PER_REVISION;
    this.schema = schema;
    this.held = wanted;
    return { spicedb, revision };
  }

  private async write(spicedb: SpiceDb, tuples: Tuple[], present: boolean): Promise<Revision | undefined> {
    let revision: Revision | undefined;
    for (const part of chunks(tuples, MAX_UPDATES))
      revision = await spicedb.write(part.map((tuple) => ({ tuple, present })));
    this.updatesSinceStart += tuples.length;
    return revision;
  }
}
