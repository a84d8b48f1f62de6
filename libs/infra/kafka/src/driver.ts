// kafkajs with four patches. Only a server that has brokers loads this file.
//
// kafkajs is the one Kafka client with consumer groups that needs no native code and runs on Node 20.19, but 2.2.4 is
// its last release. The patches reach into its files, so package.json pins that version. Each says what would let it
// go, and a move to another client would end all of them.
import { createRequire } from 'node:module';
import type KafkaJs from 'kafkajs';
import { committedRecords } from './aborted-transactions.js';
import { decodeLazily } from './packed-batches.js';

const require = createRequire(import.meta.url);

/** Takes effect only for the files of kafkajs that are loaded after it. */
function replaceModule(path: string, replacement: unknown): void {
  require(path);
  const loaded = require.cache[require.resolve(path)];
  if (!loaded) throw new Error(`${path} cannot be replaced`);
  loaded.exports = replacement;
}

// 1. kafkajs delivers aborted records when transactions interleave, or when a key is four zero bytes. This can go once
// its own filter passes aborted-transactions.unit.spec.ts, and it reports the offsets of the records that it leaves out.
replaceModule('kafkajs/src/consumer/filterAbortedMessages.js', committedRecords);

// 2. kafkajs unpacks every batch of a fetch at once and to any size, and a batch that fails to unpack stops the consumer
// for good. This can go once it can bound what it unpacks and skip a bad batch. Our codecs then go in CompressionCodecs.
replaceModule('kafkajs/src/protocol/recordBatch/v0/decoder.js', decodeLazily);

interface RequestQueue {
  readonly pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// 3. kafkajs re-arms a 1 ms timer on every connection for ever, which costs CPU while idle. This can go once it sets
// that timer only while requests are queued.
const { prototype } = require('kafkajs/src/network/requestQueue/index.js') as { prototype: RequestQueue };
const schedule = prototype.scheduleCheckPendingRequests;
prototype.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};

interface Broker {
  listOffsets: (this: Broker, request: { isolationLevel?: number }) => unknown;
}

// 4. kafkajs's admin client takes a partition to end where its oldest open transaction begins, which would hide the
// records that wait behind it from the inbox's lag. This can go once fetchTopicOffsets takes an isolation level.
const READ_UNCOMMITTED = 0;
const broker = (require('kafkajs/src/broker/index.js') as { prototype: Broker }).prototype;
const { listOffsets } = broker;
broker.listOffsets = function (request) {
  return listOffsets.call(this, { ...request, isolationLevel: request.isolationLevel ?? READ_UNCOMMITTED });
};

// An import would run before the patches.
export const kafkajs = require('kafkajs') as typeof KafkaJs;
