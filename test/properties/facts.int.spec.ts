import fc from 'fast-check';
import { policy } from '#libs/policy/bundled';
import { batchesOf, historyOf, plans } from '../support/histories.js';
import { MemoryLog } from '../support/memory-log.js';
import { recounted, relationshipsOf, remnants, replayed, tallied, tuplesOf } from './invariants.js';
import { inMemory, PATIENCE_MS } from './runs.js';

function brokenRules(log: MemoryLog): string[] {
  const all = (name: string) => log.all(name).map(({ data }) => data);
  const staff = all('base_role').flatMap(({ user, role }) => (role === 'student' ? [] : user));
  const teaching = [...all('module_teacher'), ...all('tag_assignment').filter(({ as }) => as === 'tutor')];
  const admins = all('tenant_role').filter(({ role }) => role === 'tenant_admin');
  const builtIn = [
    'group:tutorials_admin',
    'group:tutorials_users',
    'teacher_role:owner',
    'teacher_role:personal_tutor',
  ];
  return [
    ...teaching.filter(({ user }) => !staff.includes(user)).map(({ user }) => `the student ${user} teaches`),
    ...(admins.some(({ user }) => log.facts.get(`user:${user}`)!.data.active) ? [] : ['no active admin']),
    ...builtIn.filter((it) => !log.facts.has(it)).map((it) => `${it} is gone`),
  ];
}

describe.each(
  [...policy.areas.map(({ name }) => [name]), policy.areas.map(({ name }) => name)].map((areas) => ({ areas })),
)('after each batch of a random history of $areas', ({ areas }) => {
  it(
    'a replay equals the standing facts, derived facts equal a recount, and nothing deleted is mentioned',
    () =>
      fc.assert(
        fc.asyncProperty(plans({ areas, length: 200 }), fc.noShrink(fc.integer()), async (plan, dice) => {
          const log = new MemoryLog('t');
          await log.execute({ type: 'CreateTenant', admin: 'admin' });
          for (const batch of batchesOf((await historyOf(plan, 't')).commands, dice)) {
            await log.execute(batch);
            expect(tallied(log)).toEqual(recounted(log));
            expect(remnants(log, relationshipsOf(log))).toEqual([]);
            expect(brokenRules(log)).toEqual([]);
          }
          expect([...replayed('t', log.events)].sort()).toEqual(tuplesOf(log).sort());
        }),
        inMemory(15),
      ),
    PATIENCE_MS,
  );
});
