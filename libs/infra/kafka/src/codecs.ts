import { gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

/** Java producers wrap Snappy blocks in this framing; librdkafka sends one bare block. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

function unsnappy(batch: Buffer, maxBytes: number): Buffer {
  if (!batch.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return snappy.uncompress(batch, maxBytes);
  const blocks: Buffer[] = [];
  for (let [at, left] = [XERIAL_HEADER_BYTES, maxBytes]; at < batch.length;) {
    const end = at + 4 + batch.readUInt32BE(at);
    const block = snappy.uncompress(batch.subarray(at + 4, end), left);
    blocks.push(block);
    [at, left] = [end, left - block.length];
  }
  return Buffer.concat(blocks);
}

function unlz4(batch: Buffer, maxBytes: number): Buffer {
  const bound = lz4.decompressBound(batch);
  // The library reads a stated size of 2 GiB or more as negative.
  if (bound < 0 || bound > maxBytes) throw new Error('its blocks are too big');
  return Buffer.from(lz4.decompress(batch));
}

function unzstd(batch: Buffer, maxBytes: number): Buffer {
  const blocks: Uint8Array[] = [];
  let size = 0;
  new Decompress((block) => {
    if ((size += block.length) > maxBytes) throw new Error('its blocks are too big');
    blocks.push(block);
  }).push(batch, true);
  return Buffer.concat(blocks);
}

/** Kafka's compressions, in plain JavaScript so that nothing has to be built. Each throws rather than pass `maxBytes`. */
export const DECOMPRESSORS = {
  GZIP: (batch: Buffer, maxBytes: number): Buffer => gunzipSync(batch, { maxOutputLength: maxBytes }),
  Snappy: unsnappy,
  LZ4: unlz4,
  ZSTD: unzstd,
};
