import fc from 'fast-check';
import { decodeToken } from '#libs/store/event-log';
import { onServer, PATIENCE_MS } from '../properties/runs.js';
import { launch } from '../support/server.mjs';
import { cmd, sharedServer, TestTenant } from '../support/tenant.js';
import { RIVALS, rounds, type Sent, unassignAdmin } from './rivals.js';

let second;

beforeAll(async () => {
  const env = { ...JSON.parse(process.env.TEST_STACK_ENV!), HALLPASS_API_KEY: sharedServer().key };
  second = await launch({ args: ['--role', 'command'], env });
});
afterAll(() => second.stop());

async function rivals(): Promise<TestTenant> {
  const tenant = await TestTenant.create();
  await tenant.given(RIVALS);
  return tenant;
}

/** Sends batches at once, to the two command services by turns. */
function atOnce(tenant: TestTenant, batches: Sent[]): Promise<any[]> {
  const services = [tenant, new TestTenant(tenant.id, second)];
  return Promise.all(batches.map((batch, index) => services[index % 2].send('/v1/commands', batch)));
}

test('of two admins who remove each other at once through two command services, only one succeeds', async () => {
  const tenant = await rivals();
  for (let round = 0; round < 10; round++) {
    // A third admin remains, so the rule about the last one decides nothing.
    await tenant.given(['admin', 'ada', 'bo'].map((user) => cmd('AssignTenantRole', { user, role: 'tenant_admin' })));
    // Each service now remembers that its admin may.
    await atOnce(tenant, [unassignAdmin('ada', 'cy'), unassignAdmin('bo', 'cy')]);
    const answers = await atOnce(tenant, [unassignAdmin('ada', 'bo'), unassignAdmin('bo', 'ada')]);
    expect(answers.map(({ error }) => error?.code ?? 'OK').sort()).toEqual(['OK', 'PERMISSION_DENIED']);
  }
});

test(
  'what concurrent actors did through two command services, they may also do one at a time in the order of the log',
  async () => {
    let acted = 0;
    await fc.assert(
      fc.asyncProperty(rounds(6, 12), async (all) => {
        const [concurrent, serial] = [await rivals(), await rivals()];
        for (const round of all) {
          const recorded = (await atOnce(concurrent, round))
            .flatMap(({ token, events }, at) =>
              events > 0 ? [{ ...decodeToken('token', token), events, sent: round[at] }] : [],
            )
            .sort((a, b) => a.position - b.position);
          for (const { sent, events } of recorded) {
            expect({ sent, ...(await serial.send('/v1/commands', sent)) }).toMatchObject({ sent, events });
            if (sent.actor) acted++;
          }
        }
      }),
      onServer(2),
    );
    expect(acted).toBeGreaterThan(5);
  },
  PATIENCE_MS,
);
