import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { Counter, Histogram } from 'prom-client';
import { describeMethod } from '#libs/infra/contract';
import { exhausted, HallpassError, quote, unavailable } from '#libs/shared/kernel';
import { Log, Metrics, traced } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { type Caller, requireScope, requireUnbound, requireUnexpired } from './caller.js';
import { type Call, type RpcDeclaration, rpcsOf } from './rpc.js';

export type Endpoint = RpcDeclaration &
  ReturnType<typeof describeMethod> & { readonly handle: (request: object, call: Call) => unknown };

/** As much of an endpoint as a call needs. A route that no .proto file declares makes its own. */
export type Callable = Pick<Endpoint, 'name' | 'scopes' | 'handle'> & { readonly request: { readonly fields: object } };

/** What every call goes through, whichever door it came in by: the key's limits, load shedding, metrics. */
@Injectable()
export class Dispatcher implements OnModuleInit {
  private found?: Map<string, Endpoint>;
  private inFlight = 0;
  private readonly streams = new Set<AbortController>();
  private readonly seconds: Histogram<'method'>;
  private readonly failures: Counter<'method' | 'code'>;

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly settings: Settings,
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {
    this.seconds = metrics.seconds('request_seconds', 'Time to answer a call.', ['method']);
    this.failures = metrics.counter('request_failures_total', 'Calls that ended in an error.', ['method', 'code']);
  }

  onModuleInit(): void {
    this.metrics.gauge('requests_in_flight', 'Calls being answered.', () => this.inFlight);
  }

  /** The methods that this process serves, by name. */
  get endpoints(): ReadonlyMap<string, Endpoint> {
    return (this.found ??= new Map(
      this.discovery.getProviders().flatMap(({ instance }: { instance?: unknown }) => {
        if (typeof instance !== 'object' || instance === null) return [];
        return rpcsOf(instance).map((rpc) => {
          const handle = (Reflect.get(instance, rpc.property) as Endpoint['handle']).bind(instance);
          return [rpc.name, { ...rpc, ...describeMethod(rpc.name), handle }] as const;
        });
      }),
    ));
  }

  /** Rejects only with a `HallpassError`. */
  async call(
    endpoint: Callable,
    request: object,
    caller: Caller,
    traceparent?: string,
    signal?: AbortSignal,
  ): Promise<unknown> {
    const started = performance.now();
    this.inFlight++;
    try {
      this.admit(endpoint, request, caller);
      const { tenant } = request as { tenant?: string };
      return await traced(endpoint.name, { kind: 'server', tenant, traceparent }, () =>
        endpoint.handle(request, { caller, signal }),
      );
    } catch (error) {
      throw this.failure(endpoint.name, error);
    } finally {
      this.inFlight--;
      this.seconds.observe({ method: endpoint.name }, (performance.now() - started) / 1000);
    }
  }

  /** The transport aborts `connection` when the caller goes away. */
  async *stream(
    endpoint: Endpoint,
    request: object,
    caller: Caller,
    connection: AbortController,
  ): AsyncGenerator<unknown> {
    const { signal } = connection;
    this.inFlight++;
    this.streams.add(connection);
    try {
      this.admit(endpoint, request, caller);
      for await (const message of endpoint.handle(request, { caller, signal }) as AsyncIterable<unknown>) {
        requireUnexpired(caller);
        yield message;
        signal.throwIfAborted();
      }
      signal.throwIfAborted();
    } catch (error) {
      throw this.failure(endpoint.name, signal.aborted ? unavailable('the call was interrupted; run it again') : error);
    } finally {
      this.inFlight--;
      this.streams.delete(connection);
    }
  }

  /** Streams may never end by themselves, so a stopping server ends them. */
  interruptStreams(): void {
    for (const stream of this.streams) stream.abort();
  }

  /** Counts a failure and makes it fit to show: a fault of ours is logged, not sent. */
  failure(method: string, error: unknown): HallpassError {
    const shown =
      error instanceof HallpassError ? error : new HallpassError('INTERNAL', 'internal error; see the server log');
    if (shown !== error) this.log.error('a call failed', error, { method });
    this.failures.inc({ method, code: shown.code });
    return shown;
  }

  private admit(endpoint: Callable, request: { tenant?: string }, caller: Caller): void {
    if (this.inFlight > this.settings.maxInFlight) {
      throw exhausted(`the server is answering ${this.settings.maxInFlight} calls already; try again shortly`);
    }
    // The key was recognized when the headers came, and the body may have taken its time.
    requireUnexpired(caller);
    requireScope(caller, ...endpoint.scopes);
    if (caller.tenant === undefined) return;
    if (!('tenant' in endpoint.request.fields)) requireUnbound(caller, `call ${endpoint.name}`);
    request.tenant ||= caller.tenant;
    if (request.tenant !== caller.tenant) requireUnbound(caller, `reach tenant ${quote(request.tenant)}`);
  }
}
