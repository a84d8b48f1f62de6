import { connect } from 'node:http2';

const SERVICE = 'authzed.api.v1.PermissionsService';
// Both are gRPC frames: a zero, a 4-byte length, then a protobuf message with one field.
const REQUEST = Buffer.concat([Buffer.of(0, 0, 0, 0, SERVICE.length + 2, 0x0a, SERVICE.length), Buffer.from(SERVICE)]);
const SERVING = Buffer.of(0, 0, 0, 0, 2, 0x08, 1);
const DEADLINE_MS = 2000;

/**
 * Asks the standard gRPC health service, which SpiceDB turns to SERVING once its datastore is reachable and migrated.
 *
 * @param ca turns on TLS
 */
export function isServing(endpoint: string, ca?: Buffer): Promise<boolean> {
  return new Promise((resolve) => {
    const session = connect(`${ca ? 'https' : 'http'}://${endpoint}`, { ca });
    const chunks: Buffer[] = [];
    const finish = (): void => {
      clearTimeout(deadline);
      session.destroy();
      resolve(Buffer.concat(chunks).equals(SERVING));
    };
    const deadline = setTimeout(finish, DEADLINE_MS);

    session
      .on('error', finish)
      .request({
        ':method': 'POST',
        ':path': '/grpc.health.v1.Health/Check',
        'content-type': 'application/grpc',
        te: 'trailers',
      })
      .on('data', (chunk: Buffer) => chunks.push(chunk))
      .on('error', finish)
      .on('end', finish)
      .end(REQUEST);
  });
}
