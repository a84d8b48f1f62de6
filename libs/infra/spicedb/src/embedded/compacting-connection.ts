import { v1 } from '@authzed/authzed-node';
import type { ClientReadableStream } from '@grpc/grpc-js';
import type { Connection, OpenStream, UnaryCalls } from '../connection.js';
import { decodeRevision } from '../revisions.js';
import { COPY_CALL_MS, copyState } from './copy.js';
import { EmbeddedConnection } from './embedded-connection.js';
import { RetiredStore } from './retired-store.js';

/** Garbage is counted in deleted relationships. A revision costs about as much memory as this many. */
const GARBAGE_PER_WRITE = 20;
const LEAST_GARBAGE = 8000;
/**
 * The library keeps a few megabytes of every store that it closes. Each compaction therefore waits for this share
 * more garbage than the first did, so that memory grows only with the square root of the number of writes.
 */
const ADDED_SHARE = 0.25;

/** Any other call is taken to change the store. */
const READS = new Set<keyof UnaryCalls>(['checkPermission', 'checkBulkPermissions', 'readSchema', 'diffSchema']);

export interface CompactionOptions {
  /** A compaction that fails changes nothing, and is tried again later. */
  readonly onError: (error: unknown) => void;
  readonly leastGarbage?: number;
  /** How long the revisions from before a compaction stay readable after their last stream. */
  readonly graceMs?: number;
}

type Change = (on: Connection) => Promise<unknown>;

/**
 * An embedded SpiceDB that frees the memory of its old revisions. Its store keeps every revision for good,
 * so from time to time the newest state is copied to a new store, while the old one goes on serving. The older
 * revisions are then refused, as a server refuses those that it has collected.
 */
export class CompactingConnection implements Connection {
  readonly embedded = true;
  private retired?: RetiredStore;
  private schema = '';
  private garbage = 0;
  private compactions = 0;
  /** How many relationships the last compaction copied. A larger store waits for more garbage. */
  private size = 0;
  /** The changes since the revision that is being copied. */
  private missed?: Change[];
  private compacting?: Promise<void>;
  private lastChange: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(
    private store: EmbeddedConnection,
    private readonly options: CompactionOptions,
  ) {}

  static async start(options: CompactionOptions): Promise<CompactingConnection> {
    return new CompactingConnection(await EmbeddedConnection.start(), options);
  }

  get connected(): boolean {
    return this.store.connected;
  }

  stream<T>(open: OpenStream<T>, revision?: string): ClientReadableStream<T> {
    return this.storeOf(revision).stream(open);
  }

  unary<M extends keyof UnaryCalls>(method: M, request: UnaryCalls[M][0], ms: number): Promise<UnaryCalls[M][1]> {
    if (READS.has(method)) {
      const { requirement } = (request as { consistency?: v1.Consistency }).consistency ?? {};
      const revision = requirement?.oneofKind === 'atExactSnapshot' ? requirement.atExactSnapshot.token : undefined;
      return this.storeOf(revision).unary(method, request, ms);
    }
    return this.inTurn(async () => {
      const response = await this.store.unary(method, request, ms);
      this.missed?.push((on) => on.unary(method, request, COPY_CALL_MS));
      if ('schema' in request) this.schema = request.schema;
      if ('updates' in request) this.count(request.updates, (response as v1.WriteRelationshipsResponse).writtenAt);
      return response;
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.compacting;
    await Promise.all([this.retired?.close(), this.store.close()]);
  }

  private storeOf(revision: string | undefined): EmbeddedConnection {
    return this.retired?.serves(revision) ? this.retired.store : this.store;
  }

  /** Changes run one at a time, so that their order is known and the stores can be swapped between two of them. */
  private inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.lastChange.then(change);
    this.lastChange = result.catch(() => undefined);
    return result;
  }

  private count(updates: readonly v1.RelationshipUpdate[], written?: v1.ZedToken): void {
    const deletions = updates.filter(({ operation }) => operation === v1.RelationshipUpdate_Operation.DELETE);
    this.garbage += GARBAGE_PER_WRITE + deletions.length;
    const least = (this.options.leastGarbage ?? LEAST_GARBAGE) * (1 + ADDED_SHARE * this.compactions);
    const due = this.garbage >= Math.max(least, this.size);
    if (!due || !written || this.closed || this.compacting || this.retired?.store.connected) return;
    this.garbage = 0;
    this.compactions++;
    this.compacting = this.compact(written.token, this.schema)
      .catch(this.options.onError)
      .finally(() => (this.compacting = this.missed = undefined));
  }

  private async compact(revision: string, schema: string): Promise<void> {
    const missed: Change[] = (this.missed = []);
    const datastore = decodeRevision(revision)?.datastore;
    if (!datastore) throw new Error('its revisions do not name their datastore');
    const next = await EmbeddedConnection.start();
    const catchUp = async (): Promise<void> => {
      for (const change of missed.splice(0)) await change(next);
    };
    try {
      this.size = await copyState(this.store, next, schema, revision);
      // Most of it is done before writers have to wait.
      await catchUp();
      await this.inTurn(async () => {
        await catchUp();
        this.retired = new RetiredStore(this.store, datastore, this.options.graceMs);
        [this.store, this.missed] = [next, undefined];
      });
    } catch (error) {
      await next.close();
      throw error;
    }
  }
}
