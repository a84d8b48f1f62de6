import { Injectable } from '@nestjs/common';
import type { Counter } from 'prom-client';
import { Database, type Sql } from '#libs/infra/database';
import { findReceipt, isReceiptFor, type LockedHead, lockHead, storeReceipt } from '#libs/store/event-log';
import { alreadyExists, HallpassError, hasCode, refused } from '#libs/shared/kernel';
import { type Batch, fingerprintOf, Pipeline, type Recorded, traceOf } from '#libs/write/pipeline';
import { Log, Metrics, traced } from '#libs/shared/runtime';
import { SchemaStore } from '#libs/store/schema';
import type { Arrival, Place } from './arrival.js';
import { addLetter, idOfLetter, type NewLetter } from './dead-letter-table.js';
import { clearEarlyLetter } from './early-letters.js';
import { type Envelope, type Reading, type Request } from './message.js';
import { PartitionOrder } from './partition-order.js';

/** Reads reflect the message once this position of its tenant's log is visible. */
interface Accepted {
  readonly outcome: 'applied' | 'duplicate';
  readonly position: number;
}

interface Dead {
  readonly outcome: 'dead';
  readonly id: number;
  readonly letter: NewLetter;
  /** False if an earlier copy made the letter. */
  readonly isNew: boolean;
}

export type Taken = Accepted | Dead;

/** Why a message becomes a dead letter. */
type Refusal = Pick<NewLetter, 'code' | 'reason' | 'supersededBy' | 'beforeTenant'>;

export const reusedId = (): HallpassError =>
  alreadyExists('another event came with this source and id; send this one again under a new id');

const overtaken = (by: string, { request }: Place): HallpassError =>
  refused(
    `it is not known to be later than ${by}, which it might undo; ${request ? 'check its time' : 'key records by tenant'}, and discard this one or force it`,
  );

const refusalOf = ({ code, message }: HallpassError): Refusal => ({ code, reason: message });

/** Drops the `commands[0]` that the pipeline puts before an error, which means nothing to the sender of one event. */
const unlabelled = ({ code, message }: HallpassError): HallpassError =>
  new HallpassError(code, message.replace(/^commands\[0\] \(\w+\): /, ''));

/** Takes one message, from Kafka or HTTP, into the log or else into the dead letters, in one transaction. */
@Injectable()
export class Intake {
  private readonly messages: Counter<'outcome'>;
  private readonly outOfOrder: Counter;

  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly schemas: SchemaStore,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.messages = metrics.counter('inbox_messages_total', 'Inbox messages, by what became of them.', ['outcome']);
    for (const outcome of ['applied', 'duplicate', 'dead']) this.messages.inc({ outcome }, 0);
    this.outOfOrder = metrics.counter(
      'inbox_out_of_order_total',
      'Inbox messages held because they might undo a revocation from another partition or request.',
    );
  }

  /** Fails only if nothing was stored, so that the message has to come again. */
  async take({ message, reading, place, delivery, origin }: Arrival): Promise<Taken> {
    const { tenant, traceparent, type, source, eventId } = reading;
    const work = async (sql: Sql): Promise<Taken> => {
      const result = await this.admit(sql, place, reading);
      if ('outcome' in result) return result;
      const letter = { ...message, delivery, origin, ...result };
      // An overtaken event is no later than the letters before it, so it holds none of them back.
      const precedence = result.supersededBy ? { ...reading.precedence, settles: [] } : reading.precedence;
      const isNew = await addLetter(sql, letter, { ...reading, precedence });
      return { outcome: 'dead', id: await idOfLetter(sql, delivery), letter, isNew };
    };
    const taken = await traced('inbox', { kind: 'consumer', tenant, traceparent }, () =>
      this.database.transaction(work),
    );
    const dead = taken.outcome === 'dead' ? taken : undefined;
    this.messages.inc({ outcome: dead?.isNew === false ? 'duplicate' : taken.outcome });
    if (dead?.isNew && dead.letter.supersededBy) {
      this.outOfOrder.inc();
      const fields = { tenant, type, source, eventId, origin, revocation: dead.letter.supersededBy };
      this.log.warn('an inbox event was held, as it may be older than a revocation', fields);
    }
    return taken;
  }

  private async admit(sql: Sql, place: Place, reading: Reading): Promise<Accepted | Refusal> {
    const { tenant, request } = reading;
    if (!tenant && request instanceof HallpassError) return refusalOf(request);
    const head = await lockHead(sql, tenant);
    const order = new PartitionOrder(sql, head, place, reading, await this.schemas.modelInForce(sql));
    const valid =
      request instanceof HallpassError
        ? request
        : await this.unlessReceived(sql, head, reading, request, order.mayGrant);
    if (valid === 'duplicate') {
      order.noteDuplicate();
      return { outcome: valid, position: head.position };
    }
    const supersededBy = await order.overtakenBy();
    await order.rememberRevocations();
    if (valid instanceof HallpassError) return { ...refusalOf(valid), supersededBy };

    const result = supersededBy ? overtaken(supersededBy, place) : await this.attempt(sql, valid.batch);
    const beforeTenant = head.position === 0;
    // A refused event counts as received too, since a copy that came later could overtake its own revocation. Without
    // a log there is no telling what was received: a restore may yet bring the tenant and its receipts.
    if (!beforeTenant) {
      const recorded = result instanceof HallpassError ? { tenant, position: head.position, events: 0 } : result;
      await storeReceipt(sql, { ...recorded, key: valid.receiptKey, ...traceOf(valid.batch) });
    }
    if (result instanceof HallpassError) return { ...refusalOf(result), supersededBy, beforeTenant };
    await order.rememberEndedFacts(result);
    return { outcome: 'applied', position: result.position };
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
    if (receipt) return isReceiptFor(receipt, fingerprint) ? 'duplicate' : reusedId();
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
