import { Injectable } from '@nestjs/common';
import { type Cursor, heldCursors, isRepairing, LOG_PROGRESS, type LogProgress } from '#libs/store/checkpoints';
import type { Drift, GetStatusResponse, ReplayStatus, TenantStatus } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { requireLog } from '#libs/store/event-log';
import { hasCode, within } from '#libs/shared/kernel';
import { SpiceDb } from '#libs/infra/spicedb';

/** How long to wait for SpiceDB. It is short, because the status is needed most when SpiceDB is in trouble. */
const SPICEDB_MS = 3000;
/** A live run reports every second, so one that has been silent for this long is shown as interrupted. */
const SILENT_FOR = '15 seconds';

const lastDriftOf = (tenant: string): string =>
  `(SELECT drift FROM runs WHERE tenant = ${tenant} AND state = 'done' ORDER BY updated_at DESC LIMIT 1)`;

const LOGS = `
  SELECT h.*, ${lastDriftOf('h.tenant')} AS drift, r.*
  FROM ${LOG_PROGRESS} h LEFT JOIN LATERAL (
    SELECT phase, done, total, started_at, updated_at,
      CASE WHEN state = 'running' AND updated_at < now() - interval '${SILENT_FOR}' THEN 'interrupted' ELSE state END AS state
    FROM runs WHERE tenant = h.tenant AND repairs ORDER BY updated_at DESC LIMIT 1
  ) r ON true
  WHERE $1 IN ('', h.tenant) ORDER BY h.tenant`;

interface LastReplay {
  readonly state: string;
  readonly phase: string;
  readonly done: number;
  readonly total: number;
  readonly started_at: Date;
  readonly updated_at: Date;
}

type Row = LogProgress & (LastReplay | { state: null }) & { readonly drift: Drift | null };

function toReplay(tenant: string, { state, phase, done, total, started_at, updated_at }: LastReplay): ReplayStatus {
  const progress = { tenant, phase, done, total };
  return { state, progress, startTime: started_at.toISOString(), updateTime: updated_at.toISOString() };
}

function toStatus(row: Row, cursors: Map<string, Cursor | undefined> | undefined): TenantStatus {
  const { tenant, head, announced } = row;
  const cursor = cursors?.get(tenant);
  const projected = cursors ? Math.min(announced, cursor?.position ?? 0) : announced;
  const stateOf = (): string => {
    if (!cursors) return 'unknown';
    if (projected < announced) return 'refilling';
    if (isRepairing(cursor)) return 'repairing';
    return projected < head ? 'behind' : 'current';
  };
  return {
    tenant,
    head,
    projected,
    lag: head - projected,
    lagSeconds: row.waited ?? 0,
    headTime: row.time.toISOString(),
    state: stateOf(),
    deleted: row.deleted,
    drift: row.drift ?? undefined,
    replay: row.state === null ? undefined : toReplay(tenant, row),
  };
}

@Injectable()
export class Status {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
  ) {}

  /** The status of one log, or of all if `tenant` is empty. */
  async of(tenant: string): Promise<GetStatusResponse> {
    if (tenant) await requireLog(this.database, tenant);
    const rows = await this.database.query<Row>(LOGS, [tenant]);
    const cursors = await within(SPICEDB_MS, 'SpiceDB', heldCursors(this.spicedb, tenant)).catch((error: unknown) => {
      if (hasCode(error, 'UNAVAILABLE')) return undefined;
      throw error;
    });
    const [unowned] = tenant
      ? []
      : await this.database.query<Pick<Row, 'drift'>>(`SELECT ${lastDriftOf("''")} AS drift`);
    return { tenants: rows.map((row) => toStatus(row, cursors)), unowned: unowned?.drift ?? undefined };
  }
}
