import { policy } from '#libs/policy/bundled';
import { Policy } from '#libs/policy/domain';
import { grants } from '#libs/policy/grants';
import { ownTypes } from '#libs/policy/own-types';
import { batchesOf, type History, sampleHistory } from './histories.js';
import { MemoryLog } from './memory-log.js';

// The property tests are only as good as the histories that they get.
describe('random histories', () => {
  let histories: History[];
  beforeAll(async () => {
    histories = await Promise.all([1, 2, 3, 4].map((seed) => sampleHistory(seed, 't', { length: 600 })));
  });

  it('record every event that a living tenant can have', () => {
    const events = histories.flatMap(({ log }) => log.events.flatMap((event) => [event, ...(event.derived ?? [])]));
    const seen = new Set(events.map(({ type }) => type));
    const own = [ownTypes, grants].flatMap(Policy.factsOf);
    expect(
      [...policy.events].filter(([type, fact]) => !seen.has(type) && !own.includes(fact)).map(([type]) => type),
    ).toEqual([
      ...['SystemAdminAppointed', 'SystemAdminDismissed', 'TenantDeleted'],
      // test/people ends random histories with the commands that record these.
      ...['UserErased', 'QualityRecordMoved', 'BaseRoleEnded'],
    ]);
  });

  it('create ids again after deleting them', () => {
    for (const { commands } of histories) {
      const created = commands.filter(({ type }) => type === 'CreateFolder' || type === 'CreateModule');
      expect(created.length).toBeGreaterThan(6);
    }
  });

  it('are the same for the same seed', async () => {
    expect((await sampleHistory(9, 't')).commands).toEqual((await sampleHistory(9, 't')).commands);
  });

  it('leave the same facts however they are batched', async () => {
    for (const [seed, { commands, log }] of histories.entries()) {
      const batched = new MemoryLog('t');
      await batched.execute({ type: 'CreateTenant', admin: 'admin' });
      for (const batch of batchesOf(commands, seed, 100)) await batched.execute(batch);
      expect(Object.fromEntries(batched.facts)).toEqual(Object.fromEntries(log.facts));
    }
  });
});
