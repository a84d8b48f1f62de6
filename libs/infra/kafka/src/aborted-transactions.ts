import type { FetchedRecord, PackedBatch } from './records.js';

/** A record as kafkajs decodes it. Records in the formats before Kafka 0.11 have no context. */
export interface DecodedRecord extends FetchedRecord {
  readonly key?: Buffer | null;
  readonly isControlRecord?: boolean;
  readonly batchContext?: { readonly producerId?: string; readonly inTransaction?: boolean };
}

export interface Fetch {
  readonly messages: readonly DecodedRecord[];
  /** The aborted transactions that overlap these records, in any order. */
  readonly abortedTransactions?: readonly { readonly producerId: string; readonly firstOffset: string }[] | null;
}

/** The key of a control record is a version and a type, each of 16 bits. Type 0 ends an aborted transaction. */
const isAbortMarker = ({ isControlRecord, key }: DecodedRecord): boolean =>
  isControlRecord === true && key?.readInt16BE(2) === 0;

/**
 * The records of one partition's fetch that are committed or in no transaction. If the fetch ends in other records,
 * an empty batch takes the last one's place, so that the reader moves past them and commits that it has.
 */
export function committedRecords({ messages, abortedTransactions }: Fetch): (DecodedRecord | PackedBatch)[] {
  const latestFirst = (abortedTransactions ?? [])
    .map(({ producerId, firstOffset }) => ({ producerId, firstOffset: BigInt(firstOffset) }))
    .sort((a, b) => Number(b.firstOffset - a.firstOffset));
  const abortingProducers = new Set<string | undefined>();
  const committed = messages.filter((record) => {
    for (let next = latestFirst.at(-1); next && next.firstOffset <= BigInt(record.offset); next = latestFirst.at(-1)) {
      abortingProducers.add(next.producerId);
      latestFirst.pop();
    }
    const { producerId, inTransaction } = record.batchContext ?? {};
    if (isAbortMarker(record)) abortingProducers.delete(producerId);
    return !record.isControlRecord && !(inTransaction && abortingProducers.has(producerId));
  });
  const last = messages.at(-1);
  if (!last || last === committed.at(-1)) return committed;
  const { offset, timestamp } = last;
  return [...committed, { offset, timestamp, value: null, batchContext: {}, unpack: () => [] }];
}
