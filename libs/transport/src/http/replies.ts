import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { MAX_BODY_BYTES } from '#libs/contract';
import { exhausted, HallpassError, HTTP_STATUS, invalid, messageOf, notFound, quote } from '#libs/kernel';
import type { Dispatcher } from '../dispatcher.js';

export function errorBody({ code, message }: HallpassError): { error: { code: string; message: string } } {
  return { error: { code, message } };
}

export function sendError(
  reply: FastifyReply,
  error: HallpassError,
  status: number = HTTP_STATUS[error.code],
): FastifyReply {
  if (error.code === 'UNAUTHENTICATED') reply.header('www-authenticate', 'Bearer');
  return reply.status(status).send(errorBody(error));
}

/** Gives the errors of Nest and Fastify the same shape as ours. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(private readonly dispatcher: Dispatcher) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { method, url } = host.switchToHttp().getRequest<FastifyRequest>();
    const status = error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number }).statusCode;
    if (status === 413) {
      sendError(reply, exhausted(`the body is over ${MAX_BODY_BYTES / 2 ** 20} MiB; send smaller batches`), 413);
    } else if (status === 404) {
      sendError(reply, notFound(`this server has no ${method} ${quote(url)}; /openapi.json lists its routes`));
    } else if (status !== undefined && status < 500) {
      sendError(reply, invalid(messageOf(error)));
    } else {
      sendError(reply, error instanceof HallpassError ? error : this.dispatcher.failure('http', error));
    }
  }
}
