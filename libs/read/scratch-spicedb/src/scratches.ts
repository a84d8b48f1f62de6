import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Snapshot } from '#libs/read/checks';
import { Pool, unavailable } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import type { Tuple } from '#libs/infra/spicedb';
import { ScratchSpiceDb } from './scratch-spicedb.js';

/** Two, so that a comparison of schemas has one for each. */
const SIZE = 2;
const MAX_WAITING = 64;
const IDLE_MS = 30_000;

/** The scratch SpiceDBs of a process. They start when needed and stop when idle, and nothing live knows of them. */
@Injectable()
export class Scratches implements OnApplicationShutdown {
  private readonly pool = new Pool(
    Array.from({ length: SIZE }, () => new ScratchSpiceDb()),
    MAX_WAITING,
    'questions for a scratch SpiceDB',
  );
  private readonly idleTimers = new Map<ScratchSpiceDb, NodeJS.Timeout>();
  private readonly busy = new Set<ScratchSpiceDb>();
  private readonly outdated = new Set<ScratchSpiceDb>();
  private stopped = false;

  /** Reads some relationships under a schema. The snapshot is good until `work` ends. */
  read<T>(
    model: SchemaModel,
    tenant: string,
    tuples: Iterable<Tuple>,
    work: (snapshot: Snapshot) => Promise<T>,
  ): Promise<T> {
    return this.use(model.text, async (scratch) => {
      const { spicedb, revision } = await scratch.load(model.text, tuples);
      return work(new Snapshot(spicedb, model, tenant, revision));
    });
  }

  /** Rejects with SpiceDB's objection, if it has one. */
  async compile(schema: string): Promise<void> {
    await this.use(schema, (scratch) => scratch.load(schema, []));
  }

  /** Drops all that they hold, old revisions included: at once, or after the question that one is answering. */
  forget(): void {
    for (const scratch of this.pool.items) {
      if (this.busy.has(scratch)) this.outdated.add(scratch);
      else void scratch.close();
    }
  }

  async close(): Promise<void> {
    this.stopped = true;
    for (const timer of this.idleTimers.values()) clearTimeout(timer);
    await Promise.all(this.pool.items.map((scratch) => scratch.close()));
  }

  onApplicationShutdown(): Promise<void> {
    return this.close();
  }

  private use<T>(schema: string, work: (scratch: ScratchSpiceDb) => Promise<T>): Promise<T> {
    return this.pool.use(
      async (scratch) => {
        if (this.stopped) throw unavailable('the server is stopping; try again');
        clearTimeout(this.idleTimers.get(scratch));
        this.busy.add(scratch);
        try {
          return await work(scratch);
        } finally {
          this.busy.delete(scratch);
          if (this.outdated.delete(scratch) || this.stopped) await scratch.close();
          else this.idleTimers.set(scratch, setTimeout(() => void scratch.close(), IDLE_MS).unref());
        }
      },
      (scratch) => scratch.schema === schema,
    );
  }
}
