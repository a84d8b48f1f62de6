// Random claims, dates, suspensions and downtimes, against a model that keeps every claim and only reads the clock.
import fc from 'fast-check';
import { recounted, relationshipsOf, remnants, replayed, tallied, tuplesOf } from '../properties/invariants.js';
import { inMemory, PATIENCE_MS } from '../properties/runs.js';
import { cmd, register } from '../support/tenant.js';
import { day, idOf, TimedLog } from './timed-log.js';

// Each of these feeds a derived fact, and the last two feed the same one.
const GRANTS = [
  {
    kind: 'team_member',
    make: 'AddTeamMember',
    end: 'RemoveTeamMember',
    on: 'Team',
    fields: { team: 'a', user: 'ada' },
  },
  {
    kind: 'module_student',
    make: 'EnrollStudent',
    end: 'UnenrollStudent',
    on: 'Module',
    fields: { module: 'a', user: 'ada' },
  },
  {
    kind: 'tag_assignment',
    make: 'AssignTag',
    end: 'UnassignTag',
    on: 'Tag',
    fields: { tag: 'a', user: 'ada', as: 'student' },
  },
];
const thing = (verb: string, type: string) => cmd(verb + type, { [type.toLowerCase()]: 'a' });

const maybe = <T>(values: fc.Arbitrary<T>) => fc.option(values, { nil: undefined, freq: 3 });
const step = fc.record({
  action: fc.constantFrom(
    ...['claim', 'claim', 'claim', 'claim', 'wait', 'wait', 'wait', 'withdraw', 'suspend', 'resume', 'end', 'delete'],
  ),
  grant: fc.constantFrom(...GRANTS),
  source: fc.constantFrom(undefined, 'sis', 'roster:default'),
  claim: fc.constantFrom(undefined, undefined, 'e1', 'e2'),
  starts: maybe(fc.integer({ min: -2, max: 3 })),
  lasts: maybe(fc.integer({ min: 1, max: 4 })),
});

test(
  'a grant stands exactly while a claim counts and it is not suspended, and all that follows from it agrees',
  () =>
    fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 60, size: 'max' }), async (steps) => {
        const log = await TimedLog.create(
          register('ada'),
          GRANTS.map(({ on }) => thing('Create', on)),
        );
        const model = new Map(
          GRANTS.map((grant) => [grant, { claims: new Map<string, number[]>(), suspended: false }]),
        );
        let today = 0;
        for (const { action, grant, source, claim, starts, lasts } of steps) {
          const held = model.get(grant);
          const id = { grant: idOf(grant.kind, grant.fields) };
          const isListed = held.suspended || [...held.claims.values()].some(([, to]) => to > today);
          if (action === 'wait') await log.jumpTo(day((today += lasts ?? 1)));
          else if (action === 'claim') {
            const [from, to] = [
              starts === undefined ? -Infinity : today + starts,
              lasts ? today + (starts ?? -1) + lasts : Infinity,
            ];
            const [startsAt, endsAt] = [from, to].map((it) => (Number.isFinite(it) ? day(it) : undefined));
            await log.send(cmd(grant.make, { ...grant.fields, claim, startsAt, endsAt }), { source });
            held.claims.set(`${source} ${claim}`, [from, to]);
          } else if (action === 'suspend' || action === 'resume') {
            const sent = log.send(cmd(action === 'suspend' ? 'SuspendGrant' : 'ResumeGrant', id));
            expect(
              await sent.then(
                () => 'OK',
                ({ code }) => code,
              ),
            ).toBe(isListed ? 'OK' : 'NOT_FOUND');
            held.suspended = isListed && action === 'suspend';
          } else if (action === 'withdraw' && claim) {
            await log.send(cmd(grant.end, { ...grant.fields, claim }), { source });
            held.claims.delete(`${source} ${claim}`);
          } else {
            const endings = {
              withdraw: cmd(grant.end, grant.fields),
              end: cmd('EndGrant', id),
              delete: [thing('Delete', grant.on), thing('Create', grant.on)],
            };
            await log.send(endings[action], { source });
            model.set(grant, { claims: new Map(), suspended: false });
          }
          const holding = [...model].filter(
            ([, it]) => !it.suspended && [...it.claims.values()].some(([from, to]) => from <= today && today < to),
          );
          expect(GRANTS.filter(({ kind }) => log.all(kind).length > 0)).toEqual(holding.map(([grant]) => grant));
          expect(log.dueBy(day(today))).toEqual([]);
          expect(tallied(log)).toEqual(recounted(log));
        }
        expect(remnants(log, relationshipsOf(log))).toEqual([]);
        expect([...replayed('t', log.events)].sort()).toEqual(tuplesOf(log).sort());
      }),
      inMemory(100),
    ),
  PATIENCE_MS,
);
