import { once } from 'node:events';
import { promisify } from 'node:util';
import {
  Server,
  ServerCredentials,
  type ServerUnaryCall,
  type ServerWritableStream,
  type sendUnaryData,
  status,
  type StatusObject,
} from '@grpc/grpc-js';
import type { MethodDefinition, PackageDefinition, ServiceDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import {
  checkWireFields,
  type Command,
  fromCommandMessage,
  loadServices,
  MAX_BODY_BYTES,
  PACKAGE,
} from '#libs/infra/contract';
import { HallpassError, invalid, messageOf, refused } from '#libs/shared/kernel';
import type { Readiness } from '#libs/shared/runtime';
import type { Settings } from '#libs/shared/settings';
import type { Authenticator, Caller } from '../caller.js';
import type { Dispatcher, Endpoint } from '../dispatcher.js';
import { ageing } from './ageing.js';
import { addHealth } from './health.js';

type Method = MethodDefinition<object, unknown>;

function decode(endpoint: Endpoint, method: Method, bytes: Buffer): object {
  try {
    const request = method.requestDeserialize(bytes) as { commands?: Command[] };
    checkWireFields(endpoint.request, bytes, request.commands !== undefined);
    if (!request.commands) return request;
    return { ...request, commands: request.commands.map(fromCommandMessage) };
  } catch (error) {
    throw error instanceof HallpassError
      ? error
      : invalid(`the request is not a ${endpoint.request.name}: ${messageOf(error)}`);
  }
}

function toStatus({ code, message }: HallpassError): Partial<StatusObject> {
  return { code: status[code], details: message };
}

export class GrpcServer {
  private readonly server: Server;
  private readonly stopHealth: () => Promise<void>;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly authenticator: Authenticator,
    readiness: Readiness,
    settings: Settings,
  ) {
    this.server = new Server({
      'grpc.max_receive_message_length': MAX_BODY_BYTES,
      'grpc.enable_channelz': 0,
      ...ageing(settings),
    });
    const definitions = loadServices();
    const served: PackageDefinition = {};
    for (const endpoint of dispatcher.endpoints.values()) {
      const name = `${PACKAGE}.${endpoint.method.parent?.name}`;
      const service = (served[name] = definitions[name] as ServiceDefinition);
      this.register(endpoint, service[endpoint.method.name] as Method);
    }
    const health = addHealth(this.server, Object.keys(served), readiness);
    this.stopHealth = health.stop;
    new ReflectionService(
      { ...definitions, ...health.definitions },
      { services: [...Object.keys(served), health.name] },
    ).addToServer(this.server);
  }

  /** Returns the port. */
  async listen(host: string, port: number, tls?: { cert: Buffer; key: Buffer }): Promise<number> {
    const credentials = tls
      ? ServerCredentials.createSsl(null, [{ cert_chain: tls.cert, private_key: tls.key }])
      : ServerCredentials.createInsecure();
    try {
      return await promisify(this.server.bindAsync.bind(this.server))(`${host}:${port}`, credentials);
    } catch (error) {
      throw refused(`cannot listen for gRPC on ${host}:${port}; set HALLPASS_GRPC_PORT (${messageOf(error)})`);
    }
  }

  async close(graceMs: number): Promise<void> {
    await this.stopHealth();
    const force = setTimeout(() => this.server.forceShutdown(), graceMs);
    await new Promise((resolve) => this.server.tryShutdown(resolve));
    clearTimeout(force);
  }

  // Requests arrive as bytes: one that is decoded by grpc-js could only fail as INTERNAL, and before its key is seen.
  private register(endpoint: Endpoint, method: Method): void {
    const handler = method.responseStream
      ? (call: ServerWritableStream<Buffer, unknown>) => void this.stream(endpoint, method, call)
      : (call: ServerUnaryCall<Buffer, unknown>, done: sendUnaryData<unknown>) =>
          void this.unary(endpoint, method, call, done);
    const kind = method.responseStream ? 'serverStream' : 'unary';
    this.server.register(method.path, handler, method.responseSerialize, (bytes) => bytes, kind);
  }

  private async accept(
    endpoint: Endpoint,
    method: Method,
    call: ServerUnaryCall<Buffer, unknown>,
  ): Promise<[object, Caller]> {
    try {
      const caller = await this.authenticator.authenticate(call.metadata.get('authorization')[0]?.toString());
      return [decode(endpoint, method, call.request), caller];
    } catch (error) {
      throw this.dispatcher.failure(endpoint.name, error);
    }
  }

  private async unary(
    endpoint: Endpoint,
    method: Method,
    call: ServerUnaryCall<Buffer, unknown>,
    done: sendUnaryData<unknown>,
  ): Promise<void> {
    try {
      const traceparent = call.metadata.get('traceparent')[0]?.toString();
      const connection = endpoint.abandonable && new AbortController();
      if (connection) call.on('cancelled', () => connection.abort());
      const [request, caller] = await this.accept(endpoint, method, call);
      done(null, await this.dispatcher.call(endpoint, request, caller, traceparent, connection?.signal));
    } catch (error) {
      done(toStatus(error as HallpassError));
    }
  }

  private async stream(endpoint: Endpoint, method: Method, call: ServerWritableStream<Buffer, unknown>): Promise<void> {
    const connection = new AbortController();
    call.on('cancelled', () => connection.abort());
    try {
      for await (const message of this.dispatcher.stream(
        endpoint,
        ...(await this.accept(endpoint, method, call)),
        connection,
      )) {
        if (!call.write(message)) await once(call, 'drain', { signal: connection.signal }).catch(() => undefined);
      }
      call.end();
    } catch (error) {
      call.emit('error', toStatus(error as HallpassError));
    }
  }
}
