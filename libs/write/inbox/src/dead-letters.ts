import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { RedriveResult } from '#libs/infra/contract';
import { Database, type Sql } from '#libs/infra/database';
import { CommandType, type DomainEvent, Draft } from '#libs/policy/domain';
import { findReceipt, type Head, lockHead, SqlFactSource, storeReceipt } from '#libs/store/event-log';
import { HallpassError } from '#libs/shared/kernel';
import { type Batch, fingerprintOf, Pipeline, type Recorded } from '#libs/write/pipeline';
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
import { type Candidate, failed, held, heldFor, planRedrive } from './redrive-plan.js';

/** The source of a redriven batch whose letters came from several. */
const SEVERAL_SOURCES = 'dead-letters';

interface Letter extends Candidate {
  readonly request?: Request;
  /** It was unreadable when it came, so it has no receipt yet. */
  readonly unreceived?: boolean;
}

export interface Redriven {
  readonly results: RedriveResult[];
  readonly recorded?: Recorded;
}

/** What can be done with one tenant's dead letters. */
@Injectable()
export class DeadLetters implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
  ) {}

  onModuleInit(): void {
    this.pipeline.watch((sql, batch, events) => this.onBatch(sql, batch, events));
  }

  /** Those that can go are recorded as one batch, so no read sees a grant without the revocation that follows it. */
  redrive(tenant: string, ids: readonly number[], keyId: string, force: boolean): Promise<Redriven> {
    return this.database.transaction(async (sql) => {
      const head = await this.lock(sql, tenant);
      const letters = await this.load(sql, ids, force);
      const facts = new SqlFactSource(sql, head);
      await planRedrive(letters, () => new Draft(policy, facts, { tenant }), force);
      const going = letters.filter(({ setback }) => !setback);
      await setReasons(
        sql,
        letters.flatMap(({ id, setback }) => (setback ? [{ id, ...setback }] : [])),
      );
      return {
        results: letters.map(({ id, setback }) => ({
          id,
          outcome: setback?.outcome ?? 'applied',
          reason: setback?.reason ?? '',
        })),
        recorded: going.length > 0 ? await this.record(sql, tenant, going, keyId) : undefined,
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
      const words = letters.flatMap(({ id, type, settles }) =>
        settles.map((matter) => ({ matter, what: `${type} (dead letter ${id}, discarded)`, before: id })),
      );
      await supersede(sql, tenant, words);
      return gone;
    });
  }

  /** Letters without a tenant have no log to lock, and can never be applied. */
  private async lock(sql: Sql, tenant: string): Promise<Pick<Head, 'tenant' | 'position'>> {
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
        letter.setback ??= held(`it might undo ${row.superseded_by}, which came later; discard it, or force it`);
      }
      if (!force && later) letter.setback ??= heldFor(later);
      letters.push(letter);
    }
    return letters;
  }

  private async read(sql: Sql, row: StoredLetter): Promise<Letter> {
    const { id, settles, concerns } = row;
    // Its first reason may say more than its value does, as for a batch that could not be unpacked.
    if (!row.tenant)
      return { id, settles, concerns, setback: { outcome: 'failed', code: row.code, reason: row.reason } };
    const { request } = readMessage(storedMessageOf(row));
    if (request instanceof HallpassError) return { id, settles, concerns, setback: failed(request) };
    const receipt = await findReceipt(sql, row.tenant, request.receiptKey);
    if (receipt && receipt.fingerprint !== fingerprintOf(request.batch)) {
      return { id, settles, concerns, setback: failed(reusedId()) };
    }
    return { id, settles, concerns, request, command: request.batch.commands[0], unreceived: !receipt };
  }

  private async record(sql: Sql, tenant: string, letters: readonly Letter[], key: string): Promise<Recorded> {
    const ids = letters.map(({ id }) => id);
    await removeLetters(sql, tenant, ids);
    const batches = letters.flatMap(({ request }) => request?.batch ?? []);
    const sources = new Set(batches.map(({ origin }) => origin.source));
    const origin = { key, source: sources.size === 1 ? [...sources][0] : SEVERAL_SOURCES };
    const recorded = await this.pipeline.recordIn(sql, {
      tenant,
      origin,
      commands: batches.flatMap((it) => it.commands),
    });
    const owed = new Map(
      letters.flatMap((it) => (it.unreceived && it.request ? [[it.request.receiptKey, it.request]] : [])),
    );
    for (const [receiptKey, { batch }] of owed) {
      await storeReceipt(sql, { ...recorded, key: receiptKey, fingerprint: fingerprintOf(batch) });
    }
    return recorded;
  }

  /** Commands count as well as events: revoking a grant that is still a dead letter records nothing. */
  private async onBatch(sql: Sql, { tenant, commands }: Batch, events: readonly DomainEvent[]): Promise<void> {
    const time = new Date().toISOString();
    const said = [...commands.map((data) => ({ type: CommandType.of(data).event, data })), ...events];
    const words = new Map(
      said.flatMap(({ type, data }) => settledBy(type, data).map((matter) => [matter, `${type} of ${time}`] as const)),
    );
    await supersede(
      sql,
      tenant,
      [...words].map(([matter, what]) => ({ matter, what })),
    );
  }
}
