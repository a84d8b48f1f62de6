import type { Server, ServerUnaryCall, ServerWritableStream, sendUnaryData } from '@grpc/grpc-js';
import { status } from '@grpc/grpc-js';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import { protoPath, service } from 'grpc-health-check';
import { Repeater } from '#libs/shared/kernel';
import type { Readiness } from '#libs/shared/runtime';

const WATCH_MS = 1000;

interface Request {
  readonly service: string;
}

/**
 * Serves grpc.health.v1 from the same probes as /readyz. The library's own implementation holds a status that
 * someone must keep setting; asking on demand is always true, and costs an idle process nothing.
 */
export function addHealth(
  server: Server,
  services: string[],
  readiness: Readiness,
): { name: string; definitions: PackageDefinition; stop: () => Promise<void> } {
  const known = ['', ...services];
  const watches = new Set<() => Promise<void>>();
  const statusOf = async (name: string): Promise<string> => {
    if (!known.includes(name)) return 'SERVICE_UNKNOWN';
    return (await readiness.report()).ready ? 'SERVING' : 'NOT_SERVING';
  };
  server.addService(service, {
    check({ request }: ServerUnaryCall<Request, object>, done: sendUnaryData<object>) {
      if (known.includes(request.service)) void statusOf(request.service).then((it) => done(null, { status: it }));
      else done({ code: status.NOT_FOUND, details: 'this server has no such service' });
    },
    list(_: unknown, done: sendUnaryData<object>) {
      void statusOf('').then((it) =>
        done(null, { statuses: Object.fromEntries(known.map((name) => [name, { status: it }])) }),
      );
    },
    watch(call: ServerWritableStream<Request, object>) {
      let last: string | undefined;
      const report = async (): Promise<void> => {
        const now = await statusOf(call.request.service);
        if (now !== last) call.write({ status: (last = now) });
      };
      const repeater = new Repeater(WATCH_MS, report, () => undefined);
      const end = async (): Promise<void> => {
        watches.delete(end);
        await repeater.stop();
        call.end();
      };
      watches.add(end);
      call.on('cancelled', () => void end());
    },
  });
  return {
    name: 'grpc.health.v1.Health',
    definitions: loadSync(protoPath),
    stop: async () => void (await Promise.all([...watches].map((end) => end()))),
  };
}
