import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { parseJson } from '#libs/infra/contract';
import { invalid, parseTenant, quote } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';
import { Authenticator, type Caller, Dispatcher, httpFailure, OpenApiParts } from '#libs/infra/transport';
import { CheckService } from './check-service.js';
import { openApiPart } from './openapi.js';
import { DISCOVERY, discoveryDocument, OPERATIONS } from './operations.js';
import { freshnessOf, type Members, objectAt } from './request.js';

interface Route {
  Params: { tenant: string };
  Body: Buffer | undefined;
}

function bodyOf({ headers, body }: FastifyRequest<Route>): Members {
  const type = headers['content-type'] ?? '';
  if (!/^application\/json\s*(;|$)/i.test(type)) throw invalid(`Content-Type ${quote(type)} must be application/json`);
  return objectAt('the body', body?.length ? parseJson(body) : undefined);
}

/** AuthZEN's HTTP binding. Its errors are plain text, so its routes have a Fastify scope of their own. */
@Injectable()
export class AuthZenRoutes implements OnModuleInit {
  constructor(
    private readonly http: HttpAdapterHost,
    private readonly dispatcher: Dispatcher,
    private readonly authenticator: Authenticator,
    private readonly settings: Settings,
    openApi: OpenApiParts,
  ) {
    openApi.add(openApiPart());
  }

  onModuleInit(): void {
    void this.http.httpAdapter.getInstance<FastifyInstance>().register((scope, _, done) => {
      this.addTo(scope);
      done();
    });
  }

  private addTo(scope: FastifyInstance): void {
    scope.setErrorHandler((error, request, reply) => this.fail(error, request, reply));
    scope.addHook('onSend', (request, reply, payload, done) => {
      const id = request.headers['x-request-id'];
      if (id !== undefined) reply.header('x-request-id', id);
      // Beside a body that is a string, Node would write the headers as UTF-8, and so change an id's bytes.
      done(null, typeof payload === 'string' ? Buffer.from(payload) : payload);
    });

    scope.get<Route>(`${DISCOVERY}/tenants/:tenant`, (request) =>
      discoveryDocument(`${this.originOf(request)}/tenants/${parseTenant(request.params.tenant)}`),
    );

    const callers = new WeakMap<FastifyRequest, Caller>();
    for (const { path, answer } of Object.values(OPERATIONS)) {
      scope.post<Route>(`/tenants/:tenant${path}`, {
        // The key is checked before the body is read.
        onRequest: async (request) => {
          callers.set(request, await this.authenticator.authenticate(request.headers.authorization));
        },
        handler: (request, reply) => {
          const connection = new AbortController();
          reply.raw.on('close', () => reply.raw.writableEnded || connection.abort());
          const [tenant, body] = [parseTenant(request.params.tenant), bodyOf(request)];
          const caller = callers.get(request) as Caller;
          return answer(body, new CheckService(this.dispatcher, caller, tenant, freshnessOf(body), connection.signal));
        },
      });
    }
  }

  private originOf({ protocol, host }: FastifyRequest): string {
    if (this.settings.publicUrl) return this.settings.publicUrl.replace(/\/+$/, '');
    if (/^[\w.:[\]-]+$/.test(host)) return `${protocol}://${host}`;
    throw invalid(`Host ${quote(host)} must be a host name or an address, with or without a port`);
  }

  private fail(thrown: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
    const { error, status } = httpFailure(thrown, request, this.dispatcher);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    reply.header('x-content-type-options', 'nosniff').type('text/plain; charset=utf-8');
    return reply.status(status).send(error.message);
  }
}
