import type { TestTenant } from '../../../support/tenant.js';

type Commands = object | object[];

/** Each batch, sent on its own, gets this code. `NO_OP` is a success that records nothing. */
export async function expectEach(tenant: TestTenant, code: string, batches: Commands[], actor?: string): Promise<void> {
  for (const batch of batches) {
    const { error, events } = await tenant.send('/v1/commands', { actor, commands: [batch].flat(2) });
    expect({ batch, code: error?.code ?? (events === 0 ? 'NO_OP' : 'OK') }).toEqual({ batch, code });
  }
}
