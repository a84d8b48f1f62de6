import { setTimeout as sleep } from 'node:timers/promises';
import { type ChannelCredentials, Client, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { HallpassError, invalid } from './error.cjs';
import type { Method } from './messages.cjs';
import type { ClientOptions } from './types.cjs';

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 1000;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\]):\d+$/;

function credentialsOf(tls: NonNullable<ClientOptions['tls']>): ChannelCredentials {
  if (tls === false) return credentials.createInsecure();
  if (tls === true) return credentials.createSsl();
  if (tls.ca && Buffer.from(tls.ca).includes('-----BEGIN ')) return credentials.createSsl(Buffer.from(tls.ca));
  throw invalid('tls must be true, false or { ca }, where ca is the text of a PEM certificate and not its path');
}

/** The connection to one address: the key, deadlines and retries. */
export class Channel {
  readonly #client: Client;
  readonly #metadata = new Metadata();
  readonly #address: string;
  readonly #retries: number;
  #closed = false;

  constructor(address: string, { apiKey, tls, retries = 3 }: ClientOptions) {
    if (!/^[^\s/]+:\d+$/.test(address))
      throw invalid(`the address ${JSON.stringify(address)} must be the gRPC host:port, such as 127.0.0.1:50070`);
    if (typeof apiKey !== 'string' || !/^[!-~]+$/.test(apiKey.trim()))
      throw invalid('apiKey must be a key of Hallpass; `hallpass keys create` makes one');
    if (!Number.isInteger(retries) || retries < 0) throw invalid('retries must be a whole number, 0 or more');
    const local = LOOPBACK.test(address);
    this.#address = address;
    this.#retries = retries;
    this.#metadata.set('authorization', `Bearer ${apiKey.trim()}`);
    this.#client = new Client(address, credentialsOf(tls ?? !local), {
      // By default, reconnecting backs off for up to two minutes.
      'grpc.initial_reconnect_backoff_ms': FIRST_PAUSE_MS / 2,
      'grpc.max_reconnect_backoff_ms': LONGEST_PAUSE_MS,
      'grpc.keepalive_time_ms': 30_000,
      'grpc.keepalive_timeout_ms': 10_000,
      'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
      // A check service asks its callers to reconnect now and then, and that is when they look for new copies.
      'grpc.dns_min_time_between_resolutions_ms': LONGEST_PAUSE_MS,
      'grpc.service_config_disable_resolution': 1,
      'grpc.enable_http_proxy': local ? 0 : 1,
    });
  }

  /** The request must be safe to repeat. A stream is read to its end, and gives the list of its messages. */
  async call(method: Method, request: object, timeoutMs: number, signal?: AbortSignal): Promise<unknown> {
    if (!Number.isFinite(timeoutMs) || timeoutMs <= 0) throw invalid('timeoutMs must be a number above 0');
    const bytes = method.encode(request);
    const deadline = Date.now() + timeoutMs;
    for (let retry = 0; ; retry++) {
      try {
        const answers = (await this.#attempt(method, bytes, deadline, signal)).map((answer) => method.decode(answer));
        return method.streams ? answers : answers[0];
      } catch (error) {
        const pause = Math.min(FIRST_PAUSE_MS * 2 ** retry, LONGEST_PAUSE_MS) * (1 + Math.random() / 2);
        const passing = error instanceof HallpassError && error.code === 'UNAVAILABLE';
        if (!passing || retry >= this.#retries || Date.now() + pause >= deadline) throw error;
        await sleep(pause, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  close(): void {
    this.#closed = true;
    this.#client.close();
  }

  #attempt({ path, streams }: Method, request: Buffer, deadline: number, signal?: AbortSignal): Promise<Buffer[]> {
    if (this.#closed) throw new HallpassError('CANCELLED', 'the client is closed');
    if (signal?.aborted) throw new HallpassError('CANCELLED', 'the call was aborted');
    const asIs = (bytes: Buffer): Buffer => bytes;
    return new Promise((resolve, reject) => {
      const answers: Buffer[] = [];
      const cancel = (): void => call.cancel();
      const finish = (error: ServiceError | null, answer?: Buffer): void => {
        signal?.removeEventListener('abort', cancel);
        if (error) reject(this.#failure(error.code, error.details));
        else resolve(answer ? [answer] : answers);
      };
      const start = [path, asIs, asIs, request, this.#metadata.clone(), { deadline }] as const;
      const call = streams
        ? this.#client
            .makeServerStreamRequest(...start)
            .on('data', (answer: Buffer) => answers.push(answer))
            .on('error', finish)
            .on('end', () => finish(null))
        : this.#client.makeUnaryRequest(...start, finish);
      signal?.addEventListener('abort', cancel);
    });
  }

  #failure(code: status, details: string): HallpassError {
    const name = (status[code] ?? 'UNKNOWN') as HallpassError['code'];
    if (name === 'UNIMPLEMENTED')
      return new HallpassError(name, `${this.#address} does not serve this call; commands need a command service`);
    if (name === 'UNAVAILABLE' && details.includes('Protocol error'))
      return new HallpassError(
        name,
        `Hallpass at ${this.#address} seems not to speak gRPC; give its gRPC port, not its HTTP one (${details})`,
      );
    const unanswered = name === 'UNAVAILABLE' || name === 'DEADLINE_EXCEEDED';
    return new HallpassError(name, unanswered ? `Hallpass at ${this.#address}: ${details}` : details);
  }
}
