import { finished } from 'node:stream';
import type { FastifyInstance } from 'fastify';

/**
 * Hanging up on a caller who is still sending resets the connection, and the refusal is lost with it. So the rest of a
 * refused body is thrown away as it comes, for as long as the request's timeout allows.
 */
export function discardUnreadBodies(fastify: FastifyInstance): void {
  fastify.addHook('onSend', ({ raw }, reply, _, send) => {
    if (raw.complete || reply.statusCode < 400) return send();
    if (reply.raw.shouldKeepAlive) {
      reply.removeHeader('connection');
      return send();
    }
    // The caller asked for the connection to end with the answer, so the answer has to wait.
    finished(raw.resume(), () => send());
  });
}
