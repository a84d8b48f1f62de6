import { once } from 'node:events';
import { connect } from 'node:net';
import { sharedServer } from '../support/tenant.js';

const AUTHZEN = '/tenants/any/access/v1/evaluation';
/** More than the kernel's buffers take in. */
const BODY = Buffer.alloc(24 * 2 ** 20, ' ');
const SIZED = { framing: `content-length: ${BODY.length}`, parts: [BODY] };
const CHUNKED = {
  framing: 'transfer-encoding: chunked',
  parts: [`${BODY.length.toString(16)}\r\n`, BODY, '\r\n0\r\n\r\n'],
};

/** Like most plain HTTP clients, it reads nothing until it has sent everything. */
async function statusAfterSending({ framing, parts }, { path = '/v1/check', key = sharedServer().key, connection }) {
  const { hostname, port } = new URL(sharedServer().url);
  const socket = connect(Number(port), hostname).on('error', () => {});
  const head = [`POST ${path} HTTP/1.1`, 'host: test', `authorization: Bearer ${key}`, `connection: ${connection}`];
  try {
    for (const part of [[...head, 'content-type: application/json', framing, '\r\n'].join('\r\n'), ...parts]) {
      await new Promise<void>((resolve, reject) => socket.write(part, (error) => (error ? reject(error) : resolve())));
    }
    const [answer] = await once(socket, 'data');
    return Number(String(answer).split(' ')[1]);
  } finally {
    socket.destroy();
  }
}

describe.each(['keep-alive', 'close'])('a caller who is still sending, with connection: %s', (connection) => {
  test.each([
    ['that the body is too large', SIZED, {}, 413],
    ['that a body in chunks is too large', CHUNKED, {}, 413],
    ['that the key is wrong', SIZED, { key: 'wrong' }, 401],
    ['that an AuthZEN body is too large', SIZED, { path: AUTHZEN }, 413],
    ['that the key is wrong for AuthZEN', SIZED, { path: AUTHZEN, key: 'wrong' }, 401],
    ['that a body for no route is too large', SIZED, { path: '/access/v1/evaluation' }, 413],
  ])('learns %s', async (_, body, request, status) => {
    expect(await statusAfterSending(body, { ...request, connection })).toBe(status);
  });
});

test('a body that is announced as too large is refused before it is sent', async () => {
  expect(await statusAfterSending({ ...SIZED, parts: [] }, { connection: 'keep-alive' })).toBe(413);
});
