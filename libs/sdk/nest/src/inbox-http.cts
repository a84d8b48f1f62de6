import * as http from 'node:http';
import * as https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ClientOptions, HallpassError } from '../../client/src/index.cjs';
import { type CompleteEvent, type InboxResponse, type InboxTransport, runsOf, toCloudEvent } from './inbox-event.cjs';

/** Not the client's `timeoutMs`: one that suits checks would cut off a run of events each time that it is sent. */
const TIMEOUT_MS = 30_000;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 1000;

/** The client's options that hold for HTTP too. */
export type ConnectionOptions = Partial<Pick<ClientOptions, 'apiKey' | 'tls' | 'retries'>>;

type Answer = Partial<InboxResponse> & { error?: Partial<Pick<HallpassError, 'code' | 'message'>> };

function parseAnswer(body: string): Answer {
  try {
    return (JSON.parse(body) as Answer | null) ?? {};
  } catch {
    return {};
  }
}

function inboxUrlOf(base: string): URL {
  const url = URL.canParse(base) ? new URL(base) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new HallpassError('INVALID_ARGUMENT', 'inbox.url must be the HTTP address, such as http://127.0.0.1:8080');
  }
  url.pathname = url.pathname.replace(/\/?$/, '/v1/inbox');
  return url;
}

/** Posts to `/v1/inbox`. It uses `node:http`, because `fetch` cannot be given a private authority. */
export class HttpInbox implements InboxTransport {
  readonly #url: URL;
  readonly #agent: http.Agent;
  readonly #headers: http.OutgoingHttpHeaders;
  readonly #retries: number;
  #closed = false;

  constructor(url: string, { apiKey, tls, retries = 3 }: ConnectionOptions) {
    if (!apiKey) throw new HallpassError('INVALID_ARGUMENT', 'inbox.url needs an apiKey with the scope sync');
    this.#url = inboxUrlOf(url);
    const ca = typeof tls === 'object' ? Buffer.from(tls.ca) : undefined;
    const secure = this.#url.protocol === 'https:';
    this.#agent = secure ? new https.Agent({ keepAlive: true, ca }) : new http.Agent({ keepAlive: true });
    this.#headers = { authorization: `Bearer ${apiKey.trim()}`, 'content-type': 'application/cloudevents-batch+json' };
    this.#retries = retries;
  }

  async send(events: readonly CompleteEvent[]): Promise<InboxResponse> {
    const all: InboxResponse = { results: [], visible: true };
    for (const run of runsOf(events)) {
      const { results, visible } = await this.#postWithRetries(run);
      all.results.push(...results);
      all.visible &&= visible;
    }
    return all;
  }

  close(): Promise<void> {
    this.#closed = true;
    this.#agent.destroy();
    return Promise.resolve();
  }

  async #postWithRetries(events: readonly CompleteEvent[]): Promise<InboxResponse> {
    const deadline = AbortSignal.timeout(TIMEOUT_MS);
    for (let retry = 0; ; retry++) {
      if (this.#closed) throw new HallpassError('CANCELLED', 'the publisher is closed');
      try {
        return await this.#post(events, deadline);
      } catch (error) {
        if ((error as HallpassError).code !== 'UNAVAILABLE' || retry >= this.#retries) throw error;
        const pause = Math.min(FIRST_PAUSE_MS * 2 ** retry, LONGEST_PAUSE_MS) * (1 + Math.random() / 2);
        await sleep(pause, undefined, { signal: deadline }).catch(() => Promise.reject(error as HallpassError));
      }
    }
  }

  async #post(events: readonly CompleteEvent[], deadline: AbortSignal): Promise<InboxResponse> {
    const where = `Hallpass at ${this.#url.origin}`;
    const [status, body] = await this.#exchange(`[${events.map(toCloudEvent).join()}]`, deadline).catch(
      (error: Error) => {
        throw new HallpassError(deadline.aborted ? 'DEADLINE_EXCEEDED' : 'UNAVAILABLE', `${where}: ${error.message}`);
      },
    );
    const { results, visible, error } = parseAnswer(body);
    // A 200 from some other server must not count as delivery.
    if (status === 200 && Array.isArray(results) && results.length === events.length)
      return { results, visible: visible === true };
    if (error?.code === 'NOT_FOUND')
      throw new HallpassError('UNIMPLEMENTED', `${where} has no inbox; events need a command service of 1.1 or later`);
    if (error?.code && error.message) throw new HallpassError(error.code, error.message);
    throw new HallpassError(status >= 500 ? 'UNAVAILABLE' : 'UNKNOWN', `${where} answered ${status} without outcomes`);
  }

  #exchange(body: string, signal: AbortSignal): Promise<[status: number, body: string]> {
    const { request } = this.#url.protocol === 'https:' ? https : http;
    return new Promise((resolve, reject) => {
      request(this.#url, { method: 'POST', agent: this.#agent, headers: this.#headers, signal }, (response) => {
        text(response).then((answer) => resolve([response.statusCode ?? 0, answer]), reject);
      })
        .on('error', reject)
        .end(body);
    });
  }
}
