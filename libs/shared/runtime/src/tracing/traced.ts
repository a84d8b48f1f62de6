import type { Settings } from '#libs/shared/settings';
import type { SpanOptions, Tracer } from './tracer.js';

// One for the process, as OpenTelemetry's context is.
let tracer: Tracer | undefined;

/** Runs `work` in a span, or just runs it if tracing is off. */
export function traced<T>(name: string, options: SpanOptions, work: () => T): T | Promise<Awaited<T>> {
  return tracer ? tracer(name, options, work) : work();
}

/** Loads OpenTelemetry only if a collector is set. Returns what sends the last spans; that never fails. */
export async function startTracing({ otlpEndpoint, role }: Settings): Promise<() => Promise<void>> {
  if (!otlpEndpoint) return () => Promise.resolve();
  const started = (await import('./open-telemetry.js')).startOpenTelemetry(otlpEndpoint, role);
  tracer = started.tracer;
  return started.stop;
}
