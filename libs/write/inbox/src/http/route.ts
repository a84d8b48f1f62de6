import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Authenticator, type Callable, type Caller, Dispatcher, OpenApiParts } from '#libs/infra/transport';
import { messagesOf } from './binding.js';
import { HttpInbox } from './http-inbox.js';
import { INBOX_PATH, openApiPart } from './openapi.js';

/** `POST /v1/inbox`. CloudEvents prescribes its headers and body, so no .proto file declares it. */
@Injectable()
export class InboxRoute implements OnModuleInit {
  constructor(
    private readonly http: HttpAdapterHost,
    private readonly dispatcher: Dispatcher,
    private readonly authenticator: Authenticator,
    private readonly inbox: HttpInbox,
    openApi: OpenApiParts,
  ) {
    openApi.add(openApiPart());
  }

  onModuleInit(): void {
    const callers = new WeakMap<FastifyRequest, Caller>();
    void this.http.httpAdapter.getInstance<FastifyInstance>().register((scope, _, done) => {
      scope.post<{ Body: Buffer | undefined }>(INBOX_PATH, {
        // The key is checked before the body is read.
        onRequest: async (request) => {
          callers.set(request, await this.authenticator.authenticate(request.headers.authorization));
        },
        handler: (request) => {
          const { raw, headers, body = Buffer.alloc(0) } = request;
          const method: Callable = {
            name: 'Inbox',
            scopes: ['sync'],
            // Lets a bound key in. Each event names its own tenant, which `receive` compares with the key's.
            request: { fields: { tenant: {} } },
            handle: (_, { caller }) => this.inbox.receive(messagesOf(raw.headersDistinct, body), caller),
          };
          return this.dispatcher.call(method, {}, callers.get(request) as Caller, headers.traceparent?.toString());
        },
      });
      done();
    });
  }
}
