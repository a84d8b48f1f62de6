import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { cmd, register, TestTenant } from '../support/tenant.js';

/** Olga owns the published courses a, b and c, and Ada takes part in them. Ben has no role. */
export async function tenantWithCourses(): Promise<TestTenant> {
  const tenant = await TestTenant.create();
  await tenant.given(
    register('olga', 'ada', 'ben'),
    ['a', 'b', 'c'].flatMap((course) => [
      cmd('CreateCourse', { course }),
      cmd('AssignCourseRole', { course, role: 'owner', to: 'user:olga' }),
      cmd('AssignCourseRole', { course, role: 'participant', to: 'user:ada' }),
      cmd('ChangeCourseStatus', { course, status: 'published' }),
    ]),
  );
  return tenant;
}

export const optionsFor = ({ id, target }: TestTenant) => ({
  address: target.grpcAddress,
  apiKey: target.key,
  tenant: id,
});

/** A TCP relay to a local server. It can lose the answers, or drop every connection. */
export async function startRelay(to: string) {
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    if (relay.mode === 'down') return void near.destroy();
    const far = connect(Number(to.split(':').at(-1)), '127.0.0.1');
    near.pipe(far);
    far.on('data', (bytes) => relay.mode === 'up' && near.write(bytes));
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const relay = {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    mode: 'up' as 'up' | 'silent' | 'down',
    cut: () => sockets.forEach((socket) => socket.destroy()),
    close: () => (relay.cut(), server.close()),
  };
  return relay;
}
