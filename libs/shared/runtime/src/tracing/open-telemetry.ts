import { context, propagation, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { HallpassError, packageVersion } from '#libs/shared/kernel';
import type { SpanOptions, Tracer } from './tracer.js';

const EXPORT_MS = 3000;
const LONGEST_ATTRIBUTE = 128;
const KINDS = {
  server: SpanKind.SERVER,
  client: SpanKind.CLIENT,
  producer: SpanKind.PRODUCER,
  consumer: SpanKind.CONSUMER,
};

export function startOpenTelemetry(endpoint: string, role: string): { tracer: Tracer; stop: () => Promise<void> } {
  const url = endpoint.replace(/(\/v1\/traces)?\/*$/, '/v1/traces');
  const ours = { 'service.name': 'hallpass', 'service.version': packageVersion(), 'hallpass.role': role };
  const provider = new NodeTracerProvider({
    resource: resourceFromAttributes(ours).merge(detectResources({ detectors: [envDetector] })),
    spanLimits: { attributeValueLengthLimit: LONGEST_ATTRIBUTE },
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url, timeoutMillis: EXPORT_MS }))],
  });
  provider.register();
  const spans = provider.getTracer('hallpass');

  async function tracer<T>(name: string, options: SpanOptions, work: () => T): Promise<Awaited<T>> {
    const { kind, tenant, traceparent } = options;
    if (kind === 'client' && !trace.getActiveSpan()?.isRecording()) return await work();
    const parent = kind === 'client' ? context.active() : propagation.extract(ROOT_CONTEXT, { traceparent });
    const span = spans.startSpan(name, { kind: KINDS[kind], attributes: { 'hallpass.tenant': tenant } }, parent);
    try {
      return await context.with(trace.setSpan(parent, span), work);
    } catch (error) {
      // The code alone: messages quote users' ids.
      span.setStatus({ code: SpanStatusCode.ERROR, message: error instanceof HallpassError ? error.code : undefined });
      throw error;
    } finally {
      span.end();
    }
  }

  return { tracer, stop: () => provider.shutdown().catch(() => undefined) };
}
