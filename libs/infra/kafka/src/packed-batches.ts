import { createRequire } from 'node:module';
import { exhausted, messageOf } from '#libs/shared/kernel';
import { DECOMPRESSORS } from './codecs.js';
import type { FetchedRecord, PackedBatch } from './records.js';

/** Brokers take a batch of 1 MiB by default, and events shrink far less than this. */
const MAX_UNPACKED_BYTES = 64 * 2 ** 20;

/** Where the fields of a record batch begin. */
const AT = { length: 8, afterLength: 12, compression: 22, count: 57, records: 61 };
const COMPRESSION_BITS = 0b111;
const COMPRESSIONS = [undefined, 'GZIP', 'Snappy', 'LZ4', 'ZSTD'] as const;

interface Decoder {
  readonly buffer: Buffer;
  offset: number;
  readVarIntBytes(): Buffer;
}

interface BatchHeader {
  readonly firstOffset: string;
  readonly lastOffsetDelta: number;
  readonly maxTimestamp: string;
}

const require = createRequire(import.meta.url);
const decodeBatch = require('kafkajs/src/protocol/recordBatch/v0/decoder.js') as (
  decoder: Decoder,
) => Promise<BatchHeader>;
const Decoder = require('kafkajs/src/protocol/decoder.js') as new (buffer: Buffer) => Decoder;
const decodeRecord = require('kafkajs/src/protocol/recordBatch/record/v0/decoder.js') as (
  decoder: Decoder,
  header: BatchHeader,
) => FetchedRecord;

function pack(batch: Buffer, header: BatchHeader, compression: keyof typeof DECOMPRESSORS): PackedBatch {
  const offset = String(BigInt(header.firstOffset) + BigInt(header.lastOffsetDelta));
  const last = { offset, timestamp: header.maxTimestamp, value: null };
  function* unpack(): Generator<FetchedRecord> {
    try {
      const records = new Decoder(DECOMPRESSORS[compression](batch.subarray(AT.records), MAX_UNPACKED_BYTES));
      for (let left = batch.readInt32BE(AT.count); left > 0; left--)
        yield decodeRecord(new Decoder(records.readVarIntBytes()), header);
    } catch (error) {
      const unreadable = exhausted(
        `offsets ${header.firstOffset} to ${offset} are one ${compression} batch that does not unpack within ${MAX_UNPACKED_BYTES / 2 ** 20} MiB (${messageOf(error)}); send them again in smaller batches`,
      );
      yield { ...last, unreadable };
    }
  }
  return { ...last, batchContext: header, unpack };
}

/** Decodes one record batch of a fetch. A compressed batch stays packed until its records are needed. */
export async function decodeLazily(decoder: Decoder): Promise<object> {
  const rest = decoder.buffer.subarray(decoder.offset);
  const size = AT.afterLength + rest.readInt32BE(AT.length);
  const compression = COMPRESSIONS[rest.readUInt8(AT.compression) & COMPRESSION_BITS];
  if (!compression || size > rest.length) return decodeBatch(decoder);

  decoder.offset += size;
  // kafkajs reads the header from a copy that has no records and no compression.
  const empty = Buffer.from(rest.subarray(0, AT.records));
  empty.writeInt32BE(AT.records - AT.afterLength, AT.length);
  empty.writeUInt8(empty.readUInt8(AT.compression) & ~COMPRESSION_BITS, AT.compression);
  empty.writeInt32BE(0, AT.count);
  const header = await decodeBatch(new Decoder(empty));
  return { records: [pack(rest.subarray(0, size), header, compression)] };
}
