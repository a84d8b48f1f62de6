import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { RedriveResult } from '#libs/infra/contract';
import { Database, type Sql } from '#libs/infra/database';
import { CommandType, type DomainEvent, Draft } from '#libs/policy/domain';
import { findReceipt, type Head, isReceiptFor, lockHead, SqlFactSource, storeReceipt } from '#libs/store/event-log';
import { SchemaStore, typesOf } from '#libs/store/schema';
import { HallpassError } from '#libs/shared/kernel';
import { type Batch, fingerprintOf, Pipeline, type Recorded, traceOf } from '#libs/write/pipeline';
import { Metrics } from '#libs/shared/runtime';
import { policy } from '#libs/policy/bundled';
import {
  letterColumns,
  removeLetters,
  setReasons,
  type StoredLetter,
  storedMessageOf,
  supersede,
  supersedingLetters,
} from './dead-letter-table.js';
import { reusedId } from './intake.js';
import { MAX_MESSAGE_BYTES, readMessage, type Request } from './message.js';
import { settledBy } from './precedence.js';
import { type Candidate, failed, held, heldFor, planRedrive, runsOf } from './redrive-plan.js';

interface Letter extends Candidate {
  readonly request?: Request;
  /** It has no receipt yet, because it was unreadable when it came or its tenant had no log. */
  readonly unreceived?: boolean;
}

export interface Redriven {
  readonly results: RedriveResult[];
  readonly recorded?: Recorded;
}

/** Redrives and discards the dead letters of one tenant. */
@Injectable()
export class DeadLetters implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly schemas: SchemaStore,
    private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    this.pipeline.watch((sql, batch, events) => this.onBatch(sql, batch, events));
    this.metrics.gauge('dead_letters', 'Dead letters that wait to be redriven or discarded.', async () => {
      const [row] = await this.database.query<{ count: number }>('SELECT count(*) FROM dead_letters');
      return row?.count ?? 0;
    });
  }

  /** The letters of one source go as one batch, so no read sees a grant without the revocation that follows it. */
  redrive(tenant: string, ids: readonly number[], keyId: string, force: boolean): Promise<Redriven> {
    return this.database.transaction(async (sql) => {
      const head = await this.lock(sql, tenant);
      const letters = await this.load(sql, ids, force);
      const facts = new SqlFactSource(sql, head);
      const types = typesOf(await this.schemas.modelInForce(sql));
      await planRedrive(
        letters,
        () => new Draft(policy, facts, { tenant, types, now: head.now?.toISOString() }),
        force,
      );
      await setReasons(
        sql,
        letters.flatMap(({ id, obstacle }) => (obstacle ? [{ id, ...obstacle }] : [])),
      );
      const going = letters.filter(({ obstacle }) => !obstacle);
      // Removed first, or each batch would mark the letters of the next as superseded.
      if (going.length > 0)
        await removeLetters(
          sql,
          tenant,
          going.map(({ id }) => id),
        );
      let recorded: Recorded | undefined;
      for (const run of runsOf(going)) recorded = await this.record(sql, tenant, run, keyId);
      return {
        results: letters.map(({ id, obstacle }) => ({
          id,
          outcome: obstacle?.outcome ?? 'applied',
          reason: obstacle?.reason ?? '',
        })),
        recorded,
      };
    });
  }

  /** A discarded revocation still holds back the grant before it. */
  discard(tenant: string, ids: readonly number[]): Promise<number[]> {
    return this.database.transaction(async (sql) => {
      await this.lock(sql, tenant);
      const letters = await sql.query<Pick<StoredLetter, 'id' | 'type' | 'settles'>>(
        'SELECT id, type, settles FROM dead_letters WHERE id = ANY ($1::bigint[])',
        [ids],
      );
      const gone = await removeLetters(sql, tenant, ids);
      const supersessions = letters.flatMap(({ id, type, settles }) =>
        settles.map((tag) => ({ tag, what: `${type} (dead letter ${id}, discarded)`, before: id })),
      );
      await supersede(sql, tenant, supersessions);
      return gone;
    });
  }

  /** Letters without a tenant have no log to lock, and can never be applied. */
  private async lock(sql: Sql, tenant: string): Promise<Pick<Head, 'tenant' | 'position'> & { now?: Date }> {
    return tenant ? lockHead(sql, tenant) : { tenant, position: 0 };
  }

  private async load(sql: Sql, ids: readonly number[], force: boolean): Promise<Letter[]> {
    const rows = await sql.query<StoredLetter>(
      `SELECT ${letterColumns(MAX_MESSAGE_BYTES + 1)} FROM dead_letters WHERE id = ANY ($1::bigint[]) ORDER BY id`,
      [ids],
    );
    const superseding = await supersedingLetters(sql, ids);
    const letters: Letter[] = [];
    for (const row of rows) {
      const letter = await this.read(sql, row);
      const later = superseding.get(row.id);
      if (!force && row.superseded_by) {
        letter.obstacle ??= held(
          `it might undo ${row.superseded_by}, which may have come later; discard it, or force it`,
        );
      }
      if (!force && row.before_tenant && !letter.unreceived) {
        letter.obstacle ??= held('the restored log has had an event with this source and id; discard it, or force it');
      }
      if (!force && later) letter.obstacle ??= heldFor(later);
      letters.push(letter);
    }
    return letters;
  }

  private async read(sql: Sql, row: StoredLetter): Promise<Letter> {
    const { id, settles, concerns } = row;
    // The stored reason is kept, since there may be no value to read, as for a batch that could not be unpacked.
    if (!row.tenant)
      return { id, settles, concerns, obstacle: { outcome: 'failed', code: row.code, reason: row.reason } };
    const { request } = readMessage(storedMessageOf(row));
    if (request instanceof HallpassError) return { id, settles, concerns, obstacle: failed(request) };
    const receipt = await findReceipt(sql, row.tenant, request.receiptKey);
    if (receipt && !isReceiptFor(receipt, fingerprintOf(request.batch))) {
      return { id, settles, concerns, obstacle: failed(reusedId()) };
    }
    const { commands, origin } = request.batch;
    return { id, settles, concerns, request, command: commands[0], source: origin.source, unreceived: !receipt };
  }

  private async record(sql: Sql, tenant: string, letters: readonly Letter[], key: string): Promise<Recorded> {
    const batches = letters.flatMap(({ request }) => request?.batch ?? []);
    const origin = { key, source: letters[0]?.source };
    const recorded = await this.pipeline.recordIn(sql, {
      tenant,
      origin,
      commands: batches.flatMap((it) => it.commands),
    });
    const owed = new Map(
      letters.flatMap((it) => (it.unreceived && it.request ? [[it.request.receiptKey, it.request]] : [])),
    );
    for (const [receiptKey, { batch }] of owed) {
      await storeReceipt(sql, { ...recorded, key: receiptKey, ...traceOf(batch) });
    }
    return recorded;
  }

  /** Marks the letters that a batch supersedes. Commands count too, since revoking what is not there records no event. */
  private async onBatch(sql: Sql, { tenant, commands }: Batch, events: readonly DomainEvent[]): Promise<void> {
    const time = new Date().toISOString();
    const said = [...commands.map((data) => ({ type: CommandType.of(data).event, data })), ...events];
    const supersessions = new Map(
      said.flatMap(({ type, data }) => settledBy(type, data).map((tag) => [tag, `${type} of ${time}`] as const)),
    );
    await supersede(
      sql,
      tenant,
      [...supersessions].map(([tag, what]) => ({ tag, what })),
    );
  }
}
