import { once } from 'node:events';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { parseJson, readMessage } from '#libs/infra/contract';
import type { HallpassError } from '#libs/shared/kernel';
import type { Authenticator, Caller } from '../caller.js';
import type { Dispatcher, Endpoint } from '../dispatcher.js';
import { errorBody } from './replies.js';

/** An error before the first message gets its own status; after it, it is the last line. */
async function sendLines(reply: FastifyReply, messages: AsyncGenerator<unknown>, signal: AbortSignal): Promise<void> {
  let next = await messages.next();
  const { raw } = reply.hijack();
  raw.writeHead(200, { 'content-type': 'application/x-ndjson' });
  try {
    for (; !next.done; next = await messages.next()) {
      if (!raw.write(`${JSON.stringify(next.value)}\n`)) await once(raw, 'drain', { signal }).catch(() => undefined);
    }
  } catch (error) {
    raw.write(`${JSON.stringify(errorBody(error as HallpassError))}\n`);
  }
  raw.end();
}

/** Gives every method a POST route that carries the same messages as JSON. */
export function addRoutes(fastify: FastifyInstance, dispatcher: Dispatcher, authenticator: Authenticator): void {
  // Bodies stay bytes until a handler reads them, whatever the content type: curl's default is a form's.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));

  const callers = new WeakMap<FastifyRequest, Caller>();
  const counted = async <T>({ name }: Endpoint, work: () => T | Promise<T>): Promise<T> => {
    try {
      return await work();
    } catch (error) {
      throw dispatcher.failure(name, error);
    }
  };

  for (const endpoint of dispatcher.endpoints.values()) {
    fastify.post(endpoint.path, {
      // The key is checked before the body is read.
      onRequest: async (request) => {
        callers.set(request, await counted(endpoint, () => authenticator.authenticate(request.headers.authorization)));
      },
      handler: async (request, reply) => {
        const caller = callers.get(request) as Caller;
        const body = request.body as Buffer | undefined;
        const message = await counted(endpoint, () =>
          readMessage(endpoint.request, body?.length ? parseJson(body) : {}),
        );
        const traceparent = request.headers.traceparent?.toString();
        const streams = endpoint.method.responseStream;
        if (!streams && !endpoint.abandonable) return dispatcher.call(endpoint, message, caller, traceparent);
        const connection = new AbortController();
        reply.raw.on('close', () => connection.abort());
        if (!streams) return dispatcher.call(endpoint, message, caller, traceparent, connection.signal);
        return sendLines(reply, dispatcher.stream(endpoint, message, caller, connection), connection.signal);
      },
    });
  }
}
