import { EventEmitter } from 'node:events';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { CLOCK, Database, prepared, type Sql } from '#libs/infra/database';
import { ADMINISTRATION_EVENTS } from '#libs/policy/domain';
import type { LogPosition } from '#libs/store/event-log';
import { entry, hasCode, PLATFORM_STREAM, within } from '#libs/shared/kernel';
import type { Revision } from '#libs/infra/spicedb';
import { type Cursor, formatCursor, hasOwnMapping, parseCursor } from './cursor.js';
import { type DueRow, type DueTimes, dueTimesOf, stopwatch } from './due-times.js';
import { Poll } from './poll.js';

/** Notified with `<tenant> <position>` when more of a log has become visible. */
const PROJECTED = 'hallpass_projected';
/** Notified with a tenant's name by a reader who finds SpiceDB behind the tenant's checkpoint. */
export const SUSPECTED = 'hallpass_suspected';

const POLL_MS = 5000;
const RECHECK_MS = 250;
/** Well inside the day for which SpiceDB keeps old revisions by default. */
const SNAPSHOT_LIFE = '10 minutes';
const TENANTS_REMEMBERED = 10_000;

const READ_VIEW = prepared(`
  SELECT g.value AS generation, (SELECT max(version) FROM schemas) AS "schemaVersion",
    (SELECT cursor FROM checkpoints WHERE tenant = '${PLATFORM_STREAM}') AS "platformCursor",
    c.position, c.cursor, c.token AS revision,
    c.generation = g.value AND c.taken_at > now() - interval '${SNAPSHOT_LIFE}'
      AND NOT EXISTS (SELECT FROM schema_changes) AS current,
    h.position AS head, h.deleted, h.next_due AS "nextDue", h.due_cleared_at AS "clearedAt",
    CASE WHEN h.next_due IS NOT NULL OR h.due_cleared_at > c.position THEN ${CLOCK} END AS now
  FROM generation g LEFT JOIN checkpoints c ON c.tenant = $1 LEFT JOIN heads h ON h.tenant = $1`);

// The record of a key's or a schema's change alters no answer, and must not cost every tenant its cache.
const ANNOUNCE = prepared(`
  WITH announced AS (
    INSERT INTO checkpoints AS c VALUES ($1, $2, $3, $4, $5, now())
    ON CONFLICT (tenant) DO UPDATE SET position = $2, cursor = $3, token = $4, generation = $5, taken_at = now()
    WHERE (c.position, c.generation) <= ($2, $5)
  ), system_admins_changed AS (
    UPDATE generation SET value = value + 1
    WHERE $1 = '${PLATFORM_STREAM}' AND EXISTS (
      SELECT FROM events WHERE tenant = '${PLATFORM_STREAM}' AND type <> ALL ('{${ADMINISTRATION_EVENTS.join()}}')
        AND position <= $2 AND position > coalesce((SELECT position FROM checkpoints WHERE tenant = $1), 0))
  )
  SELECT pg_notify('${PROJECTED}', $1 || ' ' || $2)`);

/** A state of SpiceDB that holds a whole number of a tenant's batches. */
export interface Checkpoint {
  readonly position: number;
  readonly cursor: string;
  readonly revision: Revision;
  /**
   * False once the revision predates the generation or is getting old, while the schema is changing, and if another
   * version of the mapping made its relationships.
   */
  readonly current: boolean;
}

/** Everything that a read must know to be fresh, as of one instant. */
export interface View {
  readonly generation: number;
  readonly schemaVersion: number;
  /** The cursor of the platform's log, on which every answer about a system admin depends. */
  readonly platformCursor: string | null;
  /** Undefined until something of the tenant has been projected. */
  readonly checkpoint?: Checkpoint;
  /** Undefined if nothing waits for a time, in the log or at the checkpoint. */
  readonly due?: DueTimes;
}

/** Where readers learn what is visible. A write counts as visible once it is announced here, and no sooner. */
@Injectable()
export class Checkpoints implements OnModuleInit {
  private readonly polls = new LRUCache<string, Poll<View>>({ max: TENANTS_REMEMBERED });
  private readonly announcements = new EventEmitter().setMaxListeners(0);
  private lastWrite = 0;

  constructor(private readonly database: Database) {}

  async onModuleInit(): Promise<void> {
    await this.database.listen(PROJECTED, (payload) => {
      // PGlite notifies before the announcing query returns, and whoever is woken here reads at once.
      this.lastWrite = performance.now();
      const [tenant, position] = payload.split(' ');
      this.announcements.emit(`of ${tenant}`, Number(position));
    });
  }

  /** A view at most `maxAgeMs` older than this call. Concurrent callers share one query. */
  view(tenant: string, maxAgeMs = 0): View | Promise<View> {
    const poll = entry<string, Poll<View>>(
      this.polls,
      tenant,
      () => new Poll(() => within(POLL_MS, 'Postgres', this.read(this.database, tenant))),
    );
    // Nobody else writes to an in-process database, so a view stays true until our own next write.
    return poll.get(this.database.shared ? performance.now() - maxAgeMs : this.lastWrite);
  }

  async read(sql: Sql, tenant: string): Promise<View> {
    const elapsed = stopwatch();
    const [row] = await sql.query<Omit<View, 'checkpoint' | 'due'> & DueRow & (Checkpoint | { position: null })>(
      READ_VIEW,
      [tenant],
    );
    if (!row) throw new Error('the generation row is missing');
    const { generation, schemaVersion, platformCursor, head, deleted, nextDue, clearedAt, now, ...checkpoint } = row;
    return {
      generation,
      schemaVersion,
      platformCursor,
      due: dueTimesOf({ head, deleted, nextDue, clearedAt, now }, this.database.shared ? elapsed : undefined),
      checkpoint:
        checkpoint.position === null
          ? undefined
          : { ...checkpoint, current: checkpoint.current && hasOwnMapping(parseCursor(checkpoint.cursor)) },
    };
  }

  /**
   * Publishes a settled cursor and the revision that holds it. `generation` must have been read before that
   * revision was obtained. An announcement behind the present one is ignored, so readers never go back.
   */
  async announce(tenant: string, cursor: Cursor, revision: Revision, generation: number): Promise<void> {
    await this.database.query(ANNOUNCE, [tenant, cursor.position, formatCursor(cursor), revision, generation]);
    this.lastWrite = performance.now();
  }

  /**
   * Makes readers wait until SpiceDB has reached a cursor. For a log that arrives whole: on its way there SpiceDB
   * passes through old states, whose revoked grants nobody may see.
   */
  async demand(sql: Sql, tenant: string, cursor: Cursor): Promise<void> {
    await sql.query(
      `INSERT INTO checkpoints VALUES ($1, $2, $3, '', 0, now())
       ON CONFLICT (tenant) DO UPDATE SET position = $2, cursor = $3, token = '', generation = 0`,
      [tenant, cursor.position, formatCursor(cursor)],
    );
  }

  /** How far each log is visible. */
  positions(): Promise<LogPosition[]> {
    return this.database.query<LogPosition>('SELECT tenant, position FROM checkpoints');
  }

  /** Makes every reader take new snapshots and forget its answers. Call it after changing SpiceDB outside the log. */
  async outdateAll(sql: Sql = this.database): Promise<void> {
    await sql.query('UPDATE generation SET value = value + 1');
    this.lastWrite = performance.now();
  }

  /** Asks the projector to compare SpiceDB with the checkpoint, and to catch up. */
  async suspect(tenant: string, sql: Sql = this.database): Promise<void> {
    await sql.query(`SELECT pg_notify('${SUSPECTED}', $1)`, [tenant]);
  }

  /** Whether a position becomes visible within the time. */
  reaches({ tenant, position }: LogPosition, ms: number): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const finish = (settle: () => void): void => {
        clearTimeout(timeout);
        clearInterval(recheck);
        this.announcements.off(`of ${tenant}`, onAnnounced);
        settle();
      };
      const onAnnounced = (announced: number): void => {
        if (announced >= position) finish(() => resolve(true));
      };
      const look = (): void => {
        Promise.resolve(this.view(tenant)).then(
          ({ checkpoint }) => onAnnounced(checkpoint?.position ?? 0),
          (error: Error) => hasCode(error, 'UNAVAILABLE') || finish(() => reject(error)),
        );
      };
      const timeout = setTimeout(() => finish(() => resolve(false)), ms);
      const recheck = setInterval(look, RECHECK_MS);
      this.announcements.on(`of ${tenant}`, onAnnounced);
      look();
    });
  }
}
