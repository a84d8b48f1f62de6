// kafkajs, completed and mended. Loaded only by a server that has brokers.
import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';
import { DECOMPRESSORS } from './codecs.js';

interface RequestQueue {
  readonly pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// 2.2.4 re-arms a 1 ms timer on every connection for ever, though it is only needed while requests are queued.
const { prototype } = createRequire(import.meta.url)('kafkajs/src/network/requestQueue/index.js') as {
  prototype: RequestQueue;
};
const schedule = prototype.scheduleCheckPendingRequests;
prototype.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};

for (const name of ['Snappy', 'LZ4', 'ZSTD'] as const) {
  kafkajs.CompressionCodecs[kafkajs.CompressionTypes[name]] = () => ({ decompress: DECOMPRESSORS[name] });
}

export { kafkajs };
