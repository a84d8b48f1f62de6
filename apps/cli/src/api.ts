import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { type ErrorCode, HallpassError, isRecord, messageOf, unavailable } from '#libs/shared/kernel';
import { keyFileOf, loadSettings, readKeyFile, type Settings } from '#libs/shared/settings';

/** A call fails after this long without a byte; long work keeps sending progress. */
const SILENCE_MS = 120_000;

function localUrl({ host, httpPort, tlsCertFile }: Settings): string {
  const name = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `${tlsCertFile ? 'https' : 'http'}://${name.includes(':') ? `[${name}]` : name}:${httpPort}`;
}

/** The running server's HTTP API, found through the settings. */
export class Api {
  private readonly url: string;
  private readonly key: string;

  constructor() {
    const settings = loadSettings(process.env);
    const key = settings.apiKey ?? readKeyFile(settings);
    if (!key) {
      throw new HallpassError(
        'UNAUTHENTICATED',
        `no key in HALLPASS_API_KEY or ${keyFileOf(settings)}; set it, or run this in the folder where \`hallpass serve\` has started`,
      );
    }
    this.key = key;
    this.url = (settings.url ?? localUrl(settings)).replace(/\/+$/, '');
  }

  async call<Response>(path: string, request: object): Promise<Response> {
    const response = await this.send(path, request);
    return this.read<Response>(await text(response).catch((error: unknown) => this.lost(error)));
  }

  /** The messages of a streaming method. Leaving the loop ends the call. */
  async *stream<Response>(path: string, request: object): AsyncGenerator<Response> {
    const response = await this.send(path, request);
    try {
      for await (const line of createInterface({ input: response })) yield this.read<Response>(line);
      if (!response.complete) throw new Error('the connection closed');
    } catch (error) {
      if (error instanceof HallpassError) throw error;
      this.lost(error);
    } finally {
      response.destroy();
    }
  }

  private send(path: string, request: object): Promise<IncomingMessage> {
    const headers = { authorization: `Bearer ${this.key}`, 'content-type': 'application/json' };
    return new Promise<IncomingMessage>((resolve, reject) => {
      const open = this.url.startsWith('https') ? httpsRequest : httpRequest;
      const outgoing = open(this.url + path, { method: 'POST', headers, timeout: SILENCE_MS }, resolve);
      outgoing.on('timeout', () => outgoing.destroy(new Error('it stopped answering'))).on('error', reject);
      outgoing.end(JSON.stringify(request));
    }).catch((error: unknown) => this.lost(error));
  }

  private read<Response>(json: string): Response {
    let message: unknown;
    try {
      message = JSON.parse(json);
    } catch {
      // Reported below.
    }
    if (!isRecord(message)) throw unavailable(`${this.url} did not answer as Hallpass does; check HALLPASS_URL`);
    if (!isRecord(message.error)) return message as Response;
    const reason = String(message.error.message);
    // The server names the field, and knows nothing of flags.
    const way = reason.startsWith('tenant is missing') ? '. Add --tenant, or set HALLPASS_TENANT' : '';
    throw new HallpassError(message.error.code as ErrorCode, reason + way);
  }

  private lost(error: unknown): never {
    if (String((error as NodeJS.ErrnoException).code).startsWith('HPE_'))
      throw unavailable(`${this.url} does not speak HTTP/1.1; HALLPASS_URL names the HTTP port, not the gRPC one`);
    throw unavailable(`cannot reach ${this.url} (${messageOf(error)}); start \`hallpass serve\`, or set HALLPASS_URL`);
  }
}
