import type { AnswerOf, RequestOf, Routes } from './routes.js';

/** How long the server may stay silent: before an answer, and between the lines of a stream. */
const SILENCE_MS = 120_000;

export class ApiError extends Error {
  constructor(
    /** The API's status, or `UNREACHABLE` if there was no answer from Hallpass. */
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Hallpass's public HTTP API, called with one key. */
export class Client {
  constructor(
    private readonly secret: string,
    private readonly onRefused: () => void = () => undefined,
  ) {}

  async call<R extends keyof Routes>(route: R, request: RequestOf<R>, signal?: AbortSignal): Promise<AnswerOf<R>> {
    const [answer] = await Array.fromAsync(this.stream(route, request, signal));
    if (!answer) throw new ApiError('UNREACHABLE', 'the answer was empty');
    return answer;
  }

  /** The lines of an answer in JSON Lines. A plain answer is one such line. */
  async *stream<R extends keyof Routes>(
    route: R,
    request: RequestOf<R>,
    signal?: AbortSignal,
  ): AsyncGenerator<AnswerOf<R>> {
    const connection = new AbortController();
    let silence: number | undefined;
    const heard = (): void => {
      clearTimeout(silence);
      silence = setTimeout(() => connection.abort(), SILENCE_MS);
    };
    try {
      heard();
      const response = await fetch(`../v1/${route}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${this.secret}`, 'content-type': 'application/json' },
        body: JSON.stringify(request),
        signal: AbortSignal.any(signal ? [signal, connection.signal] : [connection.signal]),
      });
      for await (const line of lines(response)) {
        heard();
        yield this.parse(line, response) as AnswerOf<R>;
      }
    } catch (error) {
      if (error instanceof ApiError || signal?.aborted) throw error;
      const why = connection.signal.aborted ? 'the server did not answer in time' : 'the connection failed';
      throw new ApiError('UNREACHABLE', why);
    } finally {
      clearTimeout(silence);
      connection.abort();
    }
  }

  private parse(line: string, { ok, status }: Response): object {
    const message = line.startsWith('{') ? (JSON.parse(line) as { error?: Partial<ApiError> }) : undefined;
    if (message?.error?.code && message.error.message) {
      if (message.error.code === 'UNAUTHENTICATED') this.onRefused();
      throw new ApiError(message.error.code, message.error.message);
    }
    if (!ok || !message) throw new ApiError('UNREACHABLE', `something else answered, with HTTP status ${status}`);
    return message;
  }
}

async function* lines({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const [first = '', ...others] = chunk.value.split('\n');
    rest += first;
    for (const next of others) {
      if (rest) yield rest;
      rest = next;
    }
  }
  if (rest) yield rest;
}
