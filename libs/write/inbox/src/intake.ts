import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#libs/infra/database';
import { findReceipt, type LockedHead, lockHead, storeReceipt } from '#libs/store/event-log';
import type { InboundRecord } from '#libs/infra/kafka';
import { alreadyExists, HallpassError, hasCode, refused } from '#libs/shared/kernel';
import { type Batch, fingerprintOf, Pipeline, type Recorded } from '#libs/write/pipeline';
import { Log, traced } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import { addLetter, deliveryOf, type NewLetter } from './dead-letter-table.js';
import { clearEarlyLetter } from './early-letters.js';
import { type Envelope, rawMessageOf, type Reading, readMessage, type Request } from './message.js';
import { PartitionOrder } from './partition-order.js';

export interface Taken {
  readonly outcome: 'applied' | 'duplicate' | 'dead';
  /** It is a dead letter because it might undo a revocation from another partition. */
  readonly outOfOrder?: boolean;
}

/** Why a message becomes a dead letter. */
type Refusal = Pick<NewLetter, 'code' | 'reason' | 'supersededBy' | 'beforeTenant'>;

export const reusedId = (): HallpassError =>
  alreadyExists('another event came with this source and id; send this one again under a new id');

const overtaken = (by: string): HallpassError =>
  refused(
    `it is not known to be later than ${by}, which it might undo; key records by tenant, and discard this one or force it`,
  );

const refusalOf = ({ code, message }: HallpassError): Refusal => ({ code, reason: message });

/** Drops the `commands[0]` that the pipeline puts before an error, which means nothing to the sender of one event. */
const unlabelled = ({ code, message }: HallpassError): HallpassError =>
  new HallpassError(code, message.replace(/^commands\[0\] \(\w+\): /, ''));

/** Takes one record from the inbox into the log, or else into the dead letters, in one transaction. */
@Injectable()
export class Intake {
  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly schemas: SchemaStore,
    private readonly log: Log,
  ) {}

  /** Fails only if nothing was stored, so that the record has to come again. */
  async take(record: InboundRecord): Promise<Taken> {
    const message = rawMessageOf(record);
    const read = readMessage(message);
    const reading = { ...read, request: record.unreadable ?? read.request };
    const { tenant, traceparent, type, source, eventId } = reading;
    const work = async (sql: Sql): Promise<Taken['outcome'] | NewLetter> => {
      const result = await this.admit(sql, record, reading);
      if (typeof result === 'string') return result;
      const letter = { ...message, ...deliveryOf(record, message), ...result };
      // An overtaken event is no later than the letters before it, so it holds none of them back.
      const precedence = result.supersededBy ? { ...reading.precedence, settles: [] } : reading.precedence;
      return (await addLetter(sql, letter, { ...reading, precedence })) ? letter : 'duplicate';
    };
    const result = await traced('inbox', { kind: 'consumer', tenant, traceparent }, () =>
      this.database.transaction(work),
    );
    if (typeof result === 'string') return { outcome: result };
    const { origin, supersededBy: revocation } = result;
    if (revocation) {
      const fields = { tenant, type, source, eventId, origin, revocation };
      this.log.warn('an inbox event was held, as it may be older than a revocation in another partition', fields);
    }
    return { outcome: 'dead', outOfOrder: revocation !== undefined };
  }

  private async admit(sql: Sql, record: InboundRecord, reading: Reading): Promise<'applied' | 'duplicate' | Refusal> {
    const { tenant, request } = reading;
    if (!tenant && request instanceof HallpassError) return refusalOf(request);
    const head = await lockHead(sql, tenant);
    const order = new PartitionOrder(sql, head, record, reading, await this.schemas.modelInForce(sql));
    const valid =
      request instanceof HallpassError
        ? request
        : await this.unlessReceived(sql, head, reading, request, order.mayGrant);
    if (valid === 'duplicate') return valid;
    const supersededBy = await order.overtakenBy();
    await order.rememberRevocations();
    if (valid instanceof HallpassError) return { ...refusalOf(valid), supersededBy };

    const result = supersededBy ? overtaken(supersededBy) : await this.attempt(sql, valid.batch);
    const beforeTenant = head.position === 0;
    // A refused event counts as received too, since a copy that came later could overtake its own revocation. Without
    // a log there is no telling what was received: a restore may yet bring the tenant and its receipts.
    if (!beforeTenant) {
      const recorded = result instanceof HallpassError ? { tenant, position: head.position, events: 0 } : result;
      await storeReceipt(sql, { ...recorded, key: valid.receiptKey, fingerprint: fingerprintOf(valid.batch) });
    }
    if (result instanceof HallpassError) return { ...refusalOf(result), supersededBy, beforeTenant };
    await order.rememberEndedFacts(result);
    return 'applied';
  }

  private async unlessReceived(
    sql: Sql,
    head: LockedHead,
    envelope: Envelope,
    request: Request,
    mayGrant: boolean,
  ): Promise<Request | 'duplicate' | HallpassError> {
    const fingerprint = fingerprintOf(request.batch);
    const receipt = await findReceipt(sql, head.tenant, request.receiptKey);
    if (receipt) return receipt.fingerprint === fingerprint ? 'duplicate' : reusedId();
    return (await clearEarlyLetter(sql, head, envelope, fingerprint, mayGrant)) ? request : 'duplicate';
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
