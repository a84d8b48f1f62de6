import { DECOMPRESSORS } from './codecs.js';

// Batches from Kafka's own Java producer are read in the stack suite. librdkafka frames Snappy differently.
test('Snappy is read as one bare block, and as several in the Java framing', () => {
  // Nine bytes: the literal "abc", then a copy of six from three back.
  const block = Buffer.from([9, 0b1000, ...Buffer.from('abc'), 0b1001, 3]);
  const framed = Buffer.from([0, 0, 0, block.length, ...block]);
  const header = Buffer.from('82534e41505059000000000100000001', 'hex');

  expect(String(DECOMPRESSORS.Snappy(block))).toBe('abc'.repeat(3));
  expect(String(DECOMPRESSORS.Snappy(Buffer.concat([header, framed, framed])))).toBe('abc'.repeat(6));
});
