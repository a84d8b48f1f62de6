import type { KafkaMessage } from 'kafkajs';
import type { HallpassError } from '#libs/shared/kernel';

export interface FetchedRecord extends Pick<KafkaMessage, 'value' | 'headers' | 'offset' | 'timestamp'> {
  /** Set, with no value, on what stands in for a whole batch that could not be unpacked. */
  readonly unreadable?: HallpassError;
}

/** A compressed batch. To kafkajs it is one record, at the batch's last offset. */
export interface PackedBatch extends FetchedRecord {
  /** What kafkajs tells an aborted transaction by. */
  readonly batchContext: object;
  unpack(): Iterable<FetchedRecord>;
}

/** The records from an offset on, which may lie inside a batch. Only one batch is unpacked at a time. */
export function* recordsOf(fetched: FetchedRecord | PackedBatch, from: string): Generator<FetchedRecord> {
  for (const record of 'unpack' in fetched ? fetched.unpack() : [fetched]) {
    if (BigInt(record.offset) >= BigInt(from)) yield record;
  }
}
