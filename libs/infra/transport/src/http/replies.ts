import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { MAX_BODY_BYTES } from '#libs/infra/contract';
import { exhausted, HallpassError, HTTP_STATUS, invalid, messageOf, notFound, quote } from '#libs/shared/kernel';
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
export function httpFailure(
  thrown: unknown,
  { method, url }: FastifyRequest,
  dispatcher: Dispatcher,
): { error: HallpassError; status: number } {
  const status = thrown instanceof HttpException ? thrown.getStatus() : (thrown as { statusCode?: number }).statusCode;
  if (status === 413)
    return { error: exhausted(`the body is over ${MAX_BODY_BYTES / 2 ** 20} MiB; send smaller batches`), status };
  if (status === 404) {
    const way = `${method === 'POST' ? '' : 'calls are POSTs, and '}/openapi.json lists its routes`;
    return { error: notFound(`this server has no ${method} ${quote(url)}; ${way}`), status };
  }
  if (status !== undefined && status < 500) return { error: invalid(messageOf(thrown)), status: 400 };
  const error = thrown instanceof HallpassError ? thrown : dispatcher.failure('http', thrown);
  return { error, status: HTTP_STATUS[error.code] };
}

@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(private readonly dispatcher: Dispatcher) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const { error, status } = httpFailure(thrown, http.getRequest<FastifyRequest>(), this.dispatcher);
    sendError(http.getResponse<FastifyReply>(), error, status);
  }
}
