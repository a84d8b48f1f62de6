import type { KafkaMessage } from 'kafkajs';
import type { HallpassError } from '#libs/shared/kernel';

export interface FetchedRecord extends Pick<KafkaMessage, 'value' | 'headers' | 'offset' | 'timestamp'> {
  /** Set if a whole batch could not be unpacked. This record then stands for the batch, and has no value. */
  readonly unreadable?: HallpassError;
}

/** A compressed batch. To kafkajs it is one record, at the batch's last offset. */
export interface PackedBatch extends FetchedRecord {
  /** The batch's header, which names its producer and says whether it is part of a transaction. */
  readonly batchContext: object;
  unpack(): Iterable<FetchedRecord>;
}

/** The records from an offset on, which may lie inside a batch. Only one batch is unpacked at a time. */
export function* recordsOf(fetched: FetchedRecord | PackedBatch, from: string): Generator<FetchedRecord> {
  for (const record of 'unpack' in fetched ? fetched.unpack() : [fetched]) {
    if (BigInt(record.offset) >= BigInt(from)) yield record;
  }
}
