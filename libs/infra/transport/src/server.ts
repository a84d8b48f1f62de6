import type { AddressInfo } from 'node:net';
import { createSecureContext } from 'node:tls';
import { setFlagsFromString } from 'node:v8';
import { type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { collectDefaultMetrics } from 'prom-client';
import { MAX_BODY_BYTES } from '#libs/infra/contract';
import { invalid, messageOf, refused } from '#libs/shared/kernel';
import { Log, Metrics, Readiness, RuntimeModule, startTracing } from '#libs/shared/runtime';
import { readSettingFile, type Settings } from '#libs/shared/settings';
import { Authenticator } from './caller.js';
import { Dispatcher } from './dispatcher.js';
import { GrpcServer } from './grpc/grpc-server.js';
import { ErrorFilter } from './http/replies.js';
import { addRoutes } from './http/routes.js';
import { discardUnreadBodies } from './http/unread-bodies.js';
import { TransportModule } from './transport.module.js';

/** How long calls in flight get to finish when the server stops. */
const GRACE_MS = 10_000;
const REQUEST_MS = 60_000;
/** Left to itself on a large machine, V8 lets the heap grow to four times what is in use before it collects. */
const HEAP_GROWTH_PERCENT = 50;

export interface RunningServer {
  readonly app: INestApplicationContext;
  readonly httpUrl: string;
  readonly grpcAddress: string;
  close(): Promise<void>;
}

export interface ServerOptions {
  /** Runs once the modules have started, before anything listens. */
  readonly beforeListening?: (app: INestApplicationContext) => Promise<void>;
}

@Module({})
class ServerModule {}

function readTls(settings: Settings): { cert: Buffer; key: Buffer } | undefined {
  const [cert, key] = [readSettingFile(settings, 'tlsCertFile'), readSettingFile(settings, 'tlsKeyFile')];
  if (!cert || !key) return undefined;
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw invalid(
      `HALLPASS_TLS_CERT_FILE and HALLPASS_TLS_KEY_FILE are not a PEM certificate and its key: ${messageOf(error)}`,
    );
  }
  return { cert, key };
}

/** Starts some modules in this process, and serves their methods over gRPC and HTTP. */
export async function startServer(
  settings: Settings,
  modules: Type[],
  options: ServerOptions = {},
): Promise<RunningServer> {
  const log = new Log(settings);
  const tls = readTls(settings);
  const limits = { bodyLimit: MAX_BODY_BYTES, requestTimeout: REQUEST_MS, return503OnClosing: false };
  // Loaded here, so that a library which only declares a method does not bring in a web server.
  const { FastifyAdapter } = await import('@nestjs/platform-fastify');
  const adapter = tls ? new FastifyAdapter({ ...limits, https: tls }) : new FastifyAdapter(limits);
  const app = await NestFactory.create<NestFastifyApplication>(
    { module: ServerModule, imports: [RuntimeModule.forRoot(settings, log), TransportModule, ...modules] },
    adapter,
    { logger: log.forNest(), bodyParser: false, abortOnError: false },
  );
  const [dispatcher, authenticator] = [app.get(Dispatcher), app.get(Authenticator)];
  const fastify = app.getHttpAdapter().getInstance();
  discardUnreadBodies(fastify);
  app.useGlobalFilters(new ErrorFilter(dispatcher));
  const grpc = new GrpcServer(dispatcher, authenticator, app.get(Readiness), settings);

  const close = async (): Promise<void> => {
    dispatcher.interruptStreams();
    const force = setTimeout(() => fastify.server.closeAllConnections(), GRACE_MS);
    const reap = setInterval(() => fastify.server.closeIdleConnections(), 50);
    await Promise.all([grpc.close(GRACE_MS), fastify.close()]);
    clearTimeout(force);
    clearInterval(reap);
    await app.close();
  };

  try {
    await app.init();
    addRoutes(fastify, dispatcher, authenticator);
    await options.beforeListening?.(app);
    const host = settings.host.includes(':') ? `[${settings.host}]` : settings.host;
    await app.listen(settings.httpPort, settings.host).catch((error: unknown) => {
      throw refused(
        `cannot listen for HTTP on ${host}:${settings.httpPort}; set HALLPASS_HTTP_PORT (${messageOf(error)})`,
      );
    });
    const httpUrl = `${tls ? 'https' : 'http'}://${host}:${(fastify.server.address() as AddressInfo).port}`;
    const grpcAddress = `${host}:${await grpc.listen(host, settings.grpcPort, tls)}`;
    log.info('listening', { httpUrl, grpcAddress });
    return { app, httpUrl, grpcAddress, close };
  } catch (error) {
    await close().catch(() => undefined);
    throw error;
  }
}

/** Like `startServer`, for a process that is nothing else: SIGINT and SIGTERM stop it gracefully. */
export async function runServer(settings: Settings, modules: Type[], options?: ServerOptions): Promise<RunningServer> {
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
  const flushTraces = await startTracing(settings);
  const server = await startServer(settings, modules, options);
  const log = server.app.get(Log);
  collectDefaultMetrics({ register: server.app.get(Metrics).registry, eventLoopMonitoringPrecision: 100 });
  let stopping = false;
  const stop = (signal: string): void => {
    // A terminal and npm each pass on the same Ctrl-C, so a repeat is not a demand to hurry.
    if (stopping) return;
    stopping = true;
    log.info('stopping', { signal });
    setTimeout(() => process.exit(1), 3 * GRACE_MS).unref();
    server
      .close()
      .then(flushTraces)
      .then(
        () => process.exit(0),
        (error: unknown) => {
          log.error('stopping failed', error);
          process.exit(1);
        },
      );
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return server;
}
