export interface SpanOptions {
  /** A `client` span is recorded only inside another, so that an idle server's polling leaves no traces. */
  readonly kind: 'server' | 'client' | 'producer' | 'consumer';
  readonly tenant?: string;
  /** The caller's W3C trace context. */
  readonly traceparent?: string;
}

export type Tracer = <T>(name: string, options: SpanOptions, work: () => T) => Promise<Awaited<T>>;
