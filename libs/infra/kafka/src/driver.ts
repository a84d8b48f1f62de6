// kafkajs, completed and mended. Loaded only by a server that has brokers.
import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';
import { keepBatchesPacked } from './packed-batches.js';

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

keepBatchesPacked();

export { kafkajs };
