import { type ServerResponse, STATUS_CODES } from 'node:http';
import type { ArgumentsHost, ExceptionFilter } from '@nestjs/common';
import { HallpassError } from '../../client/src/index.cjs';
import { hostLogger, loadFromHost } from './host-nest.cjs';

/** Any other failure, a key that Hallpass does not know included, is not the fault of the service's caller. */
const STATUSES: Partial<Record<HallpassError['code'], number>> = {
  INVALID_ARGUMENT: 400,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  FAILED_PRECONDITION: 409,
};

function respond(reply: ServerResponse | { raw: ServerResponse }, body: { statusCode: number }): void {
  const response = 'raw' in reply ? reply.raw : reply;
  if (response.headersSent) {
    // Ending it would pass half a body off as a whole one.
    if (!response.writableEnded) response.destroy();
  } else if ('status' in reply) {
    // Express and Fastify both have these. Only Fastify's middleware gets a bare response.
    (reply as { status(code: number): { header(name: string, value: string): { send(body: string): void } } })
      .status(body.statusCode)
      .header('content-type', 'application/json; charset=utf-8')
      .send(JSON.stringify(body));
  } else {
    response.writeHead(body.statusCode, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }
}

/**
 * Answers a `HallpassError` with 400, 403, 404, 409 or 503. Its message may name users and things that the caller must
 * not learn of, so it goes only to the log.
 */
export class HallpassExceptionFilter implements ExceptionFilter<HallpassError> {
  constructor() {
    // What `@Catch(HallpassError)` would record. This file may be loaded before Nest has added `defineMetadata`.
    Reflect.defineMetadata('__filterCatchExceptions__', [HallpassError], HallpassExceptionFilter);
  }

  async catch({ code, message }: HallpassError, host: ArgumentsHost): Promise<unknown> {
    const statusCode = STATUSES[code] ?? 503;
    const body = { statusCode, message: STATUS_CODES[statusCode] };
    const line = `Answered ${statusCode} for ${code}: ${message.replace(/\p{Cc}/gu, ' ')}`;
    (await hostLogger())[statusCode === 503 ? 'error' : 'warn'](line);

    if (host.getType() === 'http') return respond(host.switchToHttp().getResponse(), body);
    if (host.getType() === 'rpc') return (await loadFromHost('rxjs')).throwError(() => ({ status: 'error', ...body }));
    if (host.getType() === 'ws')
      return void host
        .switchToWs()
        .getClient<NodeJS.EventEmitter>()
        .emit('exception', { status: 'error', ...body });
    // GraphQL reports what its filters throw.
    throw new (await loadFromHost('@nestjs/common')).HttpException(body, statusCode);
  }
}
