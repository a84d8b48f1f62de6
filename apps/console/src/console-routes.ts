import { hash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { notFound, packageFile, quote, unavailable } from '#libs/shared/kernel';
import { sendError } from '#libs/infra/transport';

const FILES = new Map([
  ['index.html', 'text/html'],
  ['console.js', 'text/javascript'],
  ['console.css', 'text/css'],
  ['icon.svg', 'image/svg+xml'],
]);

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // No script can turn text into markup, so an id cannot either.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
};

async function sendFile(request: FastifyRequest<{ Params: { '*': string } }>, reply: FastifyReply): Promise<unknown> {
  const name = request.params['*'] || 'index.html';
  const type = FILES.get(name);
  if (!type) return sendError(reply, notFound(`the console has no file ${quote(name)}; open /console/`));
  const content = await readFile(packageFile('dist', 'apps', 'console', 'public', name)).catch(() => undefined);
  if (!content) return sendError(reply, unavailable('the console is not built; run `npm run build`'));
  const etag = `"${hash('sha256', content, 'base64url')}"`;
  reply.headers({ ...HEADERS, etag }).type(`${type}; charset=utf-8`);
  return request.headers['if-none-match'] === etag ? reply.status(304).send() : reply.send(content);
}

/** Not a controller, since those cannot tell /console from /console/. */
@Injectable()
export class ConsoleRoutes implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    // Relative, like all of the console's addresses, so that a proxy may put the server under a path.
    fastify.get('/console', (_, reply) => reply.redirect('console/', 308));
    // The address that the server prints at start is the first that anyone opens.
    fastify.get('/', (_, reply) => reply.redirect('console/'));
    fastify.get('/console/*', sendFile);
  }
}
