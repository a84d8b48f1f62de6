import { once } from 'node:events';
import { connect, createServer, type IncomingHttpHeaders } from 'node:http2';
import type { AddressInfo } from 'node:net';

export interface Edits {
  request?: (bytes: Buffer) => Buffer;
  trailers?: (trailers: IncomingHttpHeaders) => IncomingHttpHeaders;
}

/** Passes gRPC calls on to a real server on loopback with small edits, to make it look like another release. */
export async function startGrpcProxy(endpoint: string, { request = (it) => it, trailers = (it) => it }: Edits) {
  const server = createServer().on('stream', (call, headers) => {
    // SpiceDB retires its connections, so each call gets its own.
    const upstream = connect(`http://${endpoint}`).on('error', () => {});
    const passed = upstream.request(headers).on('error', () => call.destroy());
    let last: IncomingHttpHeaders = {};
    call.on('error', () => {}).on('close', () => upstream.destroy());
    call.on('data', (bytes: Buffer) => passed.write(request(bytes))).on('end', () => passed.end());
    call.on('wantTrailers', () => call.sendTrailers(trailers(last)));
    passed.on('trailers', (received) => (last = received));
    passed.on('response', (response) => {
      if (call.destroyed) return;
      if ('grpc-status' in response) return call.respond(trailers(response), { endStream: true });
      call.respond(response, { waitForTrailers: true });
      passed.pipe(call);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    endpoint: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close(),
  };
}
