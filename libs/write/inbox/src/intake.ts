import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#libs/infra/database';
import { findReceipt, lockHead, storeReceipt } from '#libs/store/event-log';
import type { InboundRecord } from '#libs/infra/kafka';
import { alreadyExists, HallpassError, hasCode } from '#libs/shared/kernel';
import { type Batch, fingerprintOf, Pipeline, type Recorded } from '#libs/write/pipeline';
import { Log, traced } from '#libs/shared/runtime';
import { addLetter, deliveryOf } from './dead-letter-table.js';
import { rawMessageOf, readMessage, type Request } from './message.js';

export type Outcome = 'applied' | 'duplicate' | 'dead';

export const reusedId = (): HallpassError =>
  alreadyExists('another event came with this source and id; send this one again under a new id');

/** The pipeline names a command by its place in a batch, which the sender of one event has never seen. */
const unlabelled = ({ code, message }: HallpassError): HallpassError =>
  new HallpassError(code, message.replace(/^commands\[0\] \(\w+\): /, ''));

/** Takes one record from the inbox into the log, or else into the dead letters, in one transaction. */
@Injectable()
export class Intake {
  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly log: Log,
  ) {}

  /** Fails only if nothing was stored, so that the record has to come again. */
  take(record: InboundRecord): Promise<Outcome> {
    const message = rawMessageOf(record);
    const reading = readMessage(message);
    const { tenant, traceparent } = reading;
    const request = record.unreadable ?? reading.request;
    const work = async (sql: Sql): Promise<Outcome> => {
      const position = tenant ? (await lockHead(sql, tenant)).position : 0;
      const result = request instanceof HallpassError ? request : await this.admit(sql, request, position);
      if (typeof result === 'string') return result;
      const letter = { ...message, ...deliveryOf(record, message), code: result.code, reason: result.message };
      return (await addLetter(sql, letter, reading)) ? 'dead' : 'duplicate';
    };
    return traced('inbox', { kind: 'consumer', tenant, traceparent }, () => this.database.transaction(work));
  }

  private async admit(
    sql: Sql,
    { batch, receiptKey: key }: Request,
    position: number,
  ): Promise<Outcome | HallpassError> {
    const { tenant } = batch;
    const fingerprint = fingerprintOf(batch);
    const receipt = await findReceipt(sql, tenant, key);
    if (receipt) return receipt.fingerprint === fingerprint ? 'duplicate' : reusedId();
    const result = await this.attempt(sql, batch);
    // A refused event counts as received too: a copy that came later could overtake its own revocation.
    const recorded = result instanceof HallpassError ? { tenant, position, events: 0 } : result;
    await storeReceipt(sql, { ...recorded, key, fingerprint });
    return result instanceof HallpassError ? result : 'applied';
  }

  private async attempt(sql: Sql, batch: Batch): Promise<Recorded | HallpassError> {
    await sql.query('SAVEPOINT attempt');
    try {
      return await this.pipeline.recordIn(sql, batch);
    } catch (error) {
      if (hasCode(error, 'UNAVAILABLE')) throw error;
      await sql.query('ROLLBACK TO attempt');
      if (error instanceof HallpassError) return unlabelled(error);
      this.log.error('an inbox message met a fault', error, { tenant: batch.tenant });
      return new HallpassError('INTERNAL', 'internal error; see the server log');
    }
  }
}
