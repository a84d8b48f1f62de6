import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { LoadedStack } from './deployment.mjs';
import type { GrpcCaller } from './grpc-caller.mjs';

/** Starts empty-server.mts in a process, and gives a caller of it. */
export async function startEmptyServer(deployment: LoadedStack): Promise<{ caller: GrpcCaller; stop: () => void }> {
  const server = fork(new URL('empty-server.mts', import.meta.url));
  const [port] = (await once(server, 'message')) as [number];
  const caller = deployment.caller({ grpcAddress: `127.0.0.1:${port}`, key: deployment.command.key });
  return { caller, stop: () => server.disconnect() };
}
