import { decompress as unzstd } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

/** Java producers wrap Snappy blocks in this framing; librdkafka sends one bare block. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

function unsnappy(batch: Buffer): Buffer {
  if (!batch.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return snappy.uncompress(batch);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < batch.length;) {
    const end = at + 4 + batch.readUInt32BE(at);
    blocks.push(snappy.uncompress(batch.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** Readers for the compressions that kafkajs lacks, in plain JavaScript so that nothing has to be built. */
export const DECOMPRESSORS = {
  Snappy: unsnappy,
  LZ4: (batch: Buffer): Buffer => Buffer.from(lz4.decompress(batch)),
  ZSTD: (batch: Buffer): Buffer => Buffer.from(unzstd(batch)),
};
