import { gzipSync } from 'node:zlib';
import lz4 from 'lz4js';
import snappy from 'snappyjs';
import { DECOMPRESSORS } from './codecs.js';

// Batches from Kafka's own Java producer are read in the stack suite. librdkafka frames Snappy differently.
test('Snappy is read as one bare block, and as several in the Java framing', () => {
  // Nine bytes: the literal "abc", then a copy of six from three back.
  const block = Buffer.from([9, 0b1000, ...Buffer.from('abc'), 0b1001, 3]);
  const framed = Buffer.from([0, 0, 0, block.length, ...block]);
  const header = Buffer.from('82534e41505059000000000100000001', 'hex');

  expect(String(DECOMPRESSORS.Snappy(block, 9))).toBe('abc'.repeat(3));
  expect(String(DECOMPRESSORS.Snappy(Buffer.concat([header, framed, framed]), 18))).toBe('abc'.repeat(6));
  expect(() => DECOMPRESSORS.Snappy(Buffer.concat([header, framed, framed]), 17)).toThrow('too big');
});

const plain = Buffer.alloc(2 ** 22, 'a');
// A frame with a window of 128 KiB, and blocks that each repeat "a" 128 Ki times.
const zstd = Buffer.from(`28b52ffd0038${'02001061'.repeat(31)}03001061`, 'hex');

test.each([
  ['GZIP', gzipSync(plain)],
  ['Snappy', (snappy as any).compress(plain)],
  ['LZ4', Buffer.from((lz4 as any).compress(plain))],
  ['ZSTD', zstd],
])('%s unpacks up to a limit and no further', (name, packed) => {
  expect(DECOMPRESSORS[name](packed, 2 * plain.length).equals(plain)).toBe(true);
  expect(() => DECOMPRESSORS[name](packed, plain.length / 2)).toThrow(/too big|larger than/);
});
