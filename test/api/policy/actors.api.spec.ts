import { randomUUID } from 'node:crypto';
import { TestTenant } from '../../support/tenant.js';
import type { Step } from './actors/cycle.js';
import { STAGES } from './actors/index.js';
import { subjectOf } from './matrices/matrix.js';

const ALWAYS_CAST = ['admin', 'system_admin:root', 'unregistered'];

describe.each(STAGES)('who may send the commands of $name', ({ name, build }) => {
  const tenant = new TestTenant(`t-${randomUUID()}`);
  const { cast, given, cycles } = build(tenant.ref);

  beforeAll(async () => {
    if (name !== 'founding') await tenant.given({ type: 'CreateTenant', admin: 'admin' }, ...given);
  });
  afterAll(() => tenant.delete());

  async function refusesAllOthers({ send, by = [] }: Step): Promise<void> {
    const others = [...cast, ...ALWAYS_CAST].filter((actor) => !by.includes(actor));
    const outcomes = await Promise.all(others.map((actor) => tenant.outcome(subjectOf(actor), send)));
    const lines = (outcome: (index: number) => string) => others.map((it, n) => `${send[0]!.type} ${it} ${outcome(n)}`);
    expect(lines((n) => outcomes[n]!)).toEqual(lines(() => 'PERMISSION_DENIED'));
  }

  const titled = cycles.map((cycle) => ({
    cycle,
    title: cycle.flatMap((it) => (it.by ? it.send[0]!.type : [])).join(', '),
  }));

  it.each(titled)('$title', async ({ cycle }) => {
    const rounds = Math.max(1, ...cycle.map(({ by = [] }) => by.length));
    for (let round = 0; round < rounds; round++) {
      for (const step of cycle) {
        if (step.by && round === 0) await refusesAllOthers(step);
        if (step.by?.length === 0) continue;
        const actor = step.by?.[round];
        const { events } = await tenant.as(actor && subjectOf(actor), step.send);
        if (round === 0) expect(events).toBeGreaterThan(0);
      }
    }
  });
});
