// Every store that can hold a user's id, and how the id leaves it. The tables of the present state and SpiceDB need
// only follow the events that EraseUser recorded. test/people fails for a table that it does not know.
import { dropIdleUploads } from '#libs/admin/backup';
import type { Runs } from '#libs/admin/operations';
import { type Database, readClock, type Sql } from '#libs/infra/database';
import type { Kafka } from '#libs/infra/kafka';
import type { SpiceDb } from '#libs/infra/spicedb';
import { ref } from '#libs/shared/kernel';
import { eraseFromIndex, readIndexHead, wantedPermissions } from '#libs/store/answer-index';
import { type Checkpoints, heldCursors, isRepairing, RelayProgress } from '#libs/store/checkpoints';
import {
  eraseFromReceipts,
  type Erasure,
  pseudonymizeActor,
  pseudonymizeEvents,
  SqlFactSource,
} from '#libs/store/event-log';
import { eraseFromLetters, eraseFromRevocations } from '#libs/write/inbox';

export interface Stores {
  readonly database: Database;
  readonly spicedb: SpiceDb;
  readonly kafka: Kafka;
  readonly checkpoints: Checkpoints;
  readonly runs: Runs;
}

export interface ErasureStep {
  /** Completes "waiting for". */
  readonly awaits: string;
  /** False if the step cannot be finished yet. It may be run again, and by two processes at once. */
  readonly run: (erasure: Erasure, stores: Stores) => Promise<boolean | void>;
}

/** An index that has yet to follow the user's events when they are rewritten is built anew. Its builder may be down. */
const INDEX_PATIENCE_MS = 10_000;

const RUNS = 'a running backup, restore, verify or replay';

/** Once the id has been registered again, what came after the erasure is the new user's. */
async function isRegisteredAgain(erasure: Erasure, sql: Sql): Promise<boolean> {
  return (await new SqlFactSource(sql, erasure).get(ref('user', erasure.user))) !== undefined;
}

const untilOf = async (erasure: Erasure, stores: Stores): Promise<Date | undefined> =>
  (await isRegisteredAgain(erasure, stores.database)) ? erasure.time : undefined;

/** In order. The log comes last, because it is where an erasure that was interrupted finds the id again. */
export const ERASURE_STEPS: readonly ErasureStep[] = [
  {
    awaits: 'the projector to remove the user from SpiceDB',
    async run({ tenant, position }, { database, spicedb, checkpoints }) {
      if (((await checkpoints.read(database, tenant)).checkpoint?.position ?? 0) < position) return false;
      const cursor = (await heldCursors(spicedb, tenant)).get(tenant);
      return cursor !== undefined && cursor.position >= position && !isRepairing(cursor);
    },
  },
  {
    // Its consumers must hear under the real id that the user's grants have ended.
    awaits: 'the relay to publish the erasure',
    run: async ({ tenant, position }, { database, kafka }) =>
      !kafka.enabled || (await new RelayProgress(database, kafka.topics.events.name).positionOf(tenant)) >= position,
  },
  {
    awaits: 'the index to follow the log',
    async run({ tenant, position, time }, { database }) {
      const head = await readIndexHead(database, tenant);
      if (!head?.cursor || head.position >= position || (await wantedPermissions(database, tenant)).length === 0)
        return true;
      return (await readClock(database)).getTime() - time.getTime() > INDEX_PATIENCE_MS;
    },
  },
  { awaits: RUNS, run: ({ tenant }, { runs }) => runs.clear(tenant) },
  { awaits: 'a backup that is being uploaded', run: (_, { database }) => dropIdleUploads(database) },
  {
    awaits: 'the dead letters',
    run: async (it, stores) => eraseFromLetters(stores.database, it.tenant, it.user, await untilOf(it, stores)),
  },
  {
    awaits: "the inbox's revocations",
    run: async (it, stores) => eraseFromRevocations(stores.database, it.tenant, it.user, await untilOf(it, stores)),
  },
  {
    awaits: 'the receipts',
    async run(erasure, stores) {
      const position = (await isRegisteredAgain(erasure, stores.database)) ? erasure.position : Number.MAX_SAFE_INTEGER;
      await eraseFromReceipts(stores.database, { ...erasure, position });
    },
  },
  { awaits: 'the events that the user caused', run: (erasure, { database }) => pseudonymizeActor(database, erasure) },
  {
    // The events about the user, their mentions, and the index. The commit tells every process to clear its caches: see `onErased`.
    awaits: RUNS,
    run: (erasure, { database, runs }) =>
      database.transaction(async (sql) => {
        if (!(await runs.lockOut(sql, erasure.tenant))) return false;
        await pseudonymizeEvents(sql, erasure);
        await eraseFromIndex(sql, erasure.tenant, erasure.user, () => isRegisteredAgain(erasure, sql));
        return true;
      }),
  },
];
