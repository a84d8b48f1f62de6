import fc from 'fast-check';
import { inMemory, PATIENCE_MS } from '../properties/runs.js';
import { bulk, DAY, delta, type Tables } from '../support/roster.js';
import { MemoryTenant } from './memory-tenant.js';

const day = (offset: number) => new Date(Date.parse(DAY) + offset * 86_400_000).toISOString().slice(0, 10);
const noon = (offset: number) => `${day(offset)}T12:00:00.000Z`;
const one = (...values: string[]) => fc.constantFrom(...values);

const USERS = ['u1', 'u2', 'u3'];
const date = fc.oneof(one(''), fc.integer({ min: -1, max: 7 }).map(day));
const rows = (ids: string[], ...cells: fc.Arbitrary<string>[]) =>
  fc.dictionary(one(...ids), fc.option(fc.tuple(...cells, date, date).map((it) => it.join())));

/** What changes before a night's export. A null row is deleted. */
const night = fc.record({
  enrollments: rows([...'abcde'], one('c1', 'c2'), one(...USERS), one('student', 'student', 'teacher', 'proctor')),
  roles: rows([...'abcd'], one(...USERS), one('o1', 'o2'), one('student', 'teacher', 'siteAdministrator')),
  export: one('bulk', 'delta', 'delta with bare deletions'),
  /** A first try stops after so many steps. */
  steps: fc.nat(8),
});

type Rows = Record<string, string | null>;
const lines = (table: Rows) => Object.entries(table).flatMap(([id, row]) => (row === null ? [] : `${id},${row}`));
const tablesOf = (enrollments: Rows, roles: Rows): Tables => ({
  orgs: ['o1,school,', 'o2,school,'],
  users: USERS.map((user) => `${user},true,,`),
  classes: ['c1,scheduled,o1', 'c2,scheduled,o2'],
  enrollments: lines(enrollments),
  roles: lines(roles),
});

/** The user's courses on a day, worked out from the rows alone. */
function coursesOn(today: string, user: string, enrollments: Rows): string[] {
  const held = lines(enrollments)
    .map((line) => line.split(','))
    .filter(
      ([, , who, role, begin, end]) => who === user && role !== 'proctor' && begin! <= today && (!end || today < end),
    );
  return [...new Set(held.map(([, course, , role]) => `${course} ${role}`))].map((it) => it.slice(0, 2)).sort();
}

test(
  'any nights of bulk and delta files give what one import of the last state gives, now and on later days',
  async () => {
    const property = fc.asyncProperty(
      fc.boolean(),
      night,
      fc.array(night, { minLength: 1, maxLength: 4 }),
      async (old, first, nights) => {
        let { enrollments, roles } = first;
        const tenant = await (old ? MemoryTenant.fromRelease1 : MemoryTenant.with)(tablesOf(enrollments, roles));
        for (const [index, next] of nights.entries()) {
          await tenant.log.jumpTo(noon(index + 1));
          const changed = (edits: Rows, before: Rows) =>
            Object.entries(edits).map(([id, row]) =>
              row ? `${id},${row}` : `-${id},${(next.export === 'delta' && before[id]) || ',,,,'}`,
            );
          const changes = { enrollments: changed(next.enrollments, enrollments), roles: changed(next.roles, roles) };
          [enrollments, roles] = [
            { ...enrollments, ...next.enrollments },
            { ...roles, ...next.roles },
          ];
          const files =
            next.export === 'bulk' || (old && index === 0) ? bulk(tablesOf(enrollments, roles)) : delta(changes);

          const before = tenant.grants;
          const during: string[][] = [];
          const watch = () => during.push(tenant.grants);
          await tenant.import(files, { steps: next.steps, watch });
          await tenant.import(files, { watch });
          const staying = before.filter((grant) => tenant.grants.includes(grant));
          expect(during.flatMap((grants) => staying.filter((grant) => !grants.includes(grant)))).toEqual([]);
          expect((await tenant.import(files)).sent).toEqual([]);
        }

        const fresh = await MemoryTenant.with();
        await fresh.log.jumpTo(tenant.log.now);
        await fresh.import(bulk(tablesOf(enrollments, roles)));
        expect([tenant.grants, tenant.claims]).toEqual([fresh.grants, fresh.claims]);
        for (let offset = nights.length; offset <= 8; offset++) {
          await tenant.log.jumpTo(noon(offset));
          expect(USERS.map((user) => tenant.coursesOf(user))).toEqual(
            USERS.map((user) => coursesOn(day(offset), user, enrollments)),
          );
        }
      },
    );
    await fc.assert(property, inMemory(40));
  },
  PATIENCE_MS,
);
