import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { v1 } from '@authzed/authzed-node';
import { type ClientReadableStream, credentials, Metadata } from '@grpc/grpc-js';
import { messageOf, packageFile, refused, unavailable } from '#libs/shared/kernel';
import type { Connection, OpenStream, UnaryCalls } from '../connection.js';
import type { WorkerCall, WorkerReply } from './messages.js';

/** Calls run one at a time here, so each may wait for the others longer than it would for a server. */
const QUEUE_PATIENCE = 3;

interface Waiting {
  resolve(response: never): void;
  reject(error: Error): void;
}

/** The real SpiceDB as a library, with an empty store in memory. */
export class EmbeddedConnection implements Connection {
  readonly embedded = true;
  private readonly streams: v1.PermissionsServiceClient;
  private readonly waiting = new Map<number, Waiting>();
  private readonly exited: Promise<void>;
  connected = true;
  private nextId = 0;
  private openStreams = 0;
  private lastStreamEnd = -Infinity;

  private constructor(
    private readonly worker: Worker,
    address: string,
  ) {
    const target = address.startsWith('/') ? `unix://${address}` : address;
    this.streams = new v1.PermissionsServiceClient(target, credentials.createInsecure());
    worker.on('message', ({ id, response, error }: WorkerReply) => {
      const waiting = this.waiting.get(id);
      this.waiting.delete(id);
      if (error === undefined) waiting?.resolve(response as never);
      else waiting?.reject(new Error(error));
    });
    this.exited = new Promise((resolve) => {
      worker.once('exit', () => {
        this.connected = false;
        for (const waiting of this.waiting.values()) waiting.reject(stopped());
        resolve();
      });
    });
  }

  static async start(): Promise<EmbeddedConnection> {
    const worker = new Worker(packageFile('dist/libs/infra/spicedb/src/embedded/worker.js'), { execArgv: [] });
    const [address] = (await once(worker, 'message').catch((error: unknown) => {
      throw refused(
        `the embedded SpiceDB did not start (${messageOf(error)}); set HALLPASS_SPICEDB_ENDPOINT to use a server`,
      );
    })) as [string];
    return new EmbeddedConnection(worker, address);
  }

  stream<T>(open: OpenStream<T>): ClientReadableStream<T> {
    if (!this.connected) throw stopped();
    const stream = open(this.streams, new Metadata());
    this.openStreams++;
    return stream.once('status', () => {
      this.openStreams--;
      this.lastStreamEnd = performance.now();
    });
  }

  hasStreamedWithin(ms: number): boolean {
    return this.openStreams > 0 || performance.now() - this.lastStreamEnd < ms;
  }

  unary<M extends keyof UnaryCalls>(
    method: M,
    request: UnaryCalls[M][0],
    timeoutMs: number,
  ): Promise<UnaryCalls[M][1]> {
    if (!this.connected) return Promise.reject(stopped());
    return new Promise((resolve, reject) => {
      const call: WorkerCall = {
        id: this.nextId++,
        method,
        request,
        deadline: Date.now() + QUEUE_PATIENCE * timeoutMs,
      };
      this.waiting.set(call.id, { resolve, reject });
      this.worker.postMessage(call);
    });
  }

  /** Unary calls that are under way finish first. */
  async close(): Promise<void> {
    this.connected = false;
    this.streams.close();
    this.worker.postMessage({ id: -1, method: 'close', deadline: Infinity } satisfies WorkerCall);
    await this.exited;
  }
}

function stopped(): Error {
  return unavailable('the embedded SpiceDB has stopped');
}
