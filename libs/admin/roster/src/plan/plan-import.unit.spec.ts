import fc from 'fast-check';
import { inMemory } from '../../../../../test/properties/runs.js';
import { MemoryTenant } from '../../../../../test/roster/memory-tenant.js';
import { bulk, DAY, delta, edited, SCHOOL, type Tables } from '../../../../../test/support/roster.js';
import { cmd } from '../../../../../test/support/tenant.js';
import { needsForce } from './plan-import.js';
import type { ClassType } from './plan-context.js';

const NEXT_TERM = 'AssignCourseRole maths participant user:cy 2027-08-01T00:00:00.000Z';

type Edits = Parameters<typeof edited>[1];
const later = (edits: Edits) => bulk(edited(SCHOOL, edits));

describe('a later bulk file', () => {
  test.each<[string, Edits, string[]]>([
    ['that is the same', {}, []],
    [
      'without an enrollment',
      { enrollments: { e2: null } },
      ['UnassignCourseRole 7a participant user:ada', 'UnassignTag 7a ada student'],
    ],
    [
      'with one that has ended',
      { enrollments: { e6: `maths,cy,student,,${DAY}` } },
      ['UnassignCourseRole maths participant user:cy'],
    ],
    ['with next term’s as well', { enrollments: { e7: 'maths,cy,student,2027-08-01,' } }, [NEXT_TERM]],
    ['with a proctor', { enrollments: { e7: 'maths,tess,proctor,,' } }, []],
    ['that disables a user', { users: { cy: 'false,south,student' } }, ['DeactivateUser cy']],
    [
      'without a user',
      { users: { cy: null } },
      ['DeactivateUser cy', 'RemoveUnitMember south cy', 'UnassignCourseRole maths participant user:cy'],
    ],
    ['that demotes', { users: { head: 'true,district,aide' } }, ['SetBaseRole head student']],
    [
      'that moves a user',
      { users: { cy: 'true,north,student' } },
      ['RemoveUnitMember south cy', 'AddUnitMember north cy'],
    ],
    ['that moves a class', { classes: { maths: 'scheduled,north' } }, ['MoveCourse maths', 'MoveCourse maths north']],
    [
      'that turns the tree over',
      { orgs: { north: 'school,', district: 'district,north' } },
      ['MoveUnit north', 'MoveUnit district north'],
    ],
    [
      'with a student who teaches a homeroom',
      { enrollments: { e7: '7a,cy,teacher,,' } },
      ['AssignCourseRole 7a coach user:cy'],
    ],
  ])('%s', async (_, edits, sent) => {
    expect((await (await MemoryTenant.with(SCHOOL)).import(later(edits))).sent).toEqual(sent);
  });

  test('with a circle of orgs is refused', async () => {
    const tenant = await MemoryTenant.with();
    await expect(tenant.import(later({ orgs: { district: 'district,north' } }))).rejects.toThrow(/line \d: .*circle/);
  });

  test('needs force from just over a fifth, where a deactivated user loses everything', async () => {
    const after = async (edits: Edits) => (await MemoryTenant.with(SCHOOL)).import(later(edits));
    expect((await after({ enrollments: { e2: null, e6: null } })).grants).toEqual({ lost: 3, of: 17 });
    expect((await after({ users: { ada: 'false,north,student' } })).grants).toEqual({ lost: 4, of: 17 });
    const shares = (grants: number, users: number) => ({
      grants: { lost: grants, of: 20 },
      users: { lost: users, of: 5 },
    });
    expect([shares(4, 1), shares(5, 1), shares(4, 2)].map(needsForce)).toEqual([false, true, true]);
  });
});

describe('a skipped row removes nothing', () => {
  test.each<[string, Edits]>([
    ['a bad date', { enrollments: { e2: '7a,ada,student,soon,' } }],
    ['an unknown role', { enrollments: { e2: '7a,ada,pupil,,' } }],
    ['a garbled user', { enrollments: { e2: '7a,ADA,student,,' } }],
    ['a garbled class', { enrollments: { e2: '7A,ada,student,,' } }],
    ['no ids', { enrollments: { e2: ',,student,,' } }],
    ['a shifted enrollment', { enrollments: { e2: 'x,y,7a,ada,student,,x' } }],
    ['an enrollment that is cut short', { enrollments: { e2: '7' } }],
    ['a stray quote', { enrollments: { e2: '7a,ada,student,",', e3: '7a,ben,student,",' } }],
    ['a bad flag', { users: { tess: 'maybe,"north,south",teacher' } }],
    ['an unknown base role', { users: { tess: 'true,north,staff' } }],
    ['a shifted user', { users: { tess: 'true,north,south,teacher' } }],
    ['a user without an id', { users: { tess: null, '': 'true,north,teacher' } }],
    ['a garbled org', { users: { tess: 'true,"north,South",teacher' } }],
    ['a shifted class', { classes: { '7a': 'Form 7,homeroom,north' } }],
    ['a shifted org', { orgs: { north: 'Upper,school,district' } }],
  ])('%s', async (_, edits) => {
    const { sent, said } = await (await MemoryTenant.with(SCHOOL)).import(later(edits));
    expect([sent, said === '']).toEqual([[], false]);
  });

  test('and does not stop the removal of what it cannot be about', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const { sent, shielded } = await tenant.import(later({ enrollments: { e2: '7a,ADA,student,,', e6: null } }));
    expect([sent, shielded]).toEqual([['UnassignCourseRole maths participant user:cy'], 2]);
  });
});

describe('a delta file', () => {
  test.each<[string, Tables, string[]]>([
    [
      'adds to what exists',
      { enrollments: ['e7,7a,cy,student,,'] },
      ['AssignCourseRole 7a participant user:cy', 'AssignTag 7a cy student'],
    ],
    [
      'deletes an enrollment',
      { enrollments: ['-e6,maths,cy,student,,'] },
      ['UnassignCourseRole maths participant user:cy'],
    ],
    [
      'replaces one',
      { enrollments: ['-e6,maths,cy,student,,', 'e7,maths,cy,student,,'] },
      ['AssignCourseRole maths participant user:cy', 'UnassignCourseRole maths participant user:cy'],
    ],
    ['adds and deletes one', { enrollments: ['e7,maths,ben,student,,', '-e7,maths,ben,student,,'] }, []],
    ['adds next term’s', { enrollments: ['e7,maths,cy,student,2027-08-01,'] }, [NEXT_TERM]],
    [
      'changes a role',
      { enrollments: ['e4,maths,head,teacher,,'] },
      ['UnassignCourseRole maths owner user:head', 'AssignCourseRole maths coach user:head'],
    ],
    [
      'deletes a user',
      { users: ['-cy,,,'] },
      ['DeactivateUser cy', 'RemoveUnitMember south cy', 'UnassignCourseRole maths participant user:cy'],
    ],
    [
      'ends a 1.2 role',
      { roles: ['-r1,head,district,districtAdministrator,,'] },
      ['RemoveUnitMember district head', 'SetBaseRole head student'],
    ],
    ['adds a lesser 1.2 role', { roles: ['r2,tess,district,parent,,'] }, ['AddUnitMember district tess']],
  ])('%s', async (_, tables, sent) => {
    expect((await (await MemoryTenant.with(SCHOOL)).import(delta(tables))).sent).toEqual(sent);
  });

  test('goes on making modules, and cannot switch to courses', async () => {
    const tenant = await MemoryTenant.with(SCHOOL, { classesAs: 'module' });
    const files = delta({ enrollments: ['e7,maths,tess,teacher,,'] });
    expect((await tenant.import(files)).sent).toEqual(['AssignTeacherRole maths tess owner']);
    await expect(tenant.import(files, { classesAs: 'course' })).rejects.toThrow('earlier imports made modules');
  });
});

test('1.2 gives what 1.1 does', async () => {
  const roles = [
    ...['head,district,districtAdministrator', 'tess,north,teacher', 'tess,south,ext:coach'],
    ...['ada,north,student', 'ben,north,student', 'cy,south,student'],
  ].map((row, index) => `r${index},${row},,`);
  const users = `sourcedId,enabledUser\n${['head', 'tess', 'ada', 'ben', 'cy'].map((id) => `${id},true\n`).join('')}`;
  const tenant = await MemoryTenant.with();
  await tenant.import({
    ...bulk({ ...SCHOOL, roles: [...roles, `old,ada,south,principal,,${DAY}`] }),
    'users.csv': users,
  });
  expect(tenant.grants).toEqual((await MemoryTenant.with(SCHOOL)).grants);
});

describe('what others did', () => {
  test.each<[string, object[], Edits, string[]]>([
    ['a deactivation stays', [cmd('DeactivateUser', { user: 'ada' })], {}, []],
    ['a base role stays', [cmd('SetBaseRole', { user: 'head', role: 'teacher' })], {}, []],
    ['a finished course stays so', [cmd('ChangeCourseStatus', { course: '7a', status: 'finished' })], {}, []],
    ['a user whom the roster never had stays', [cmd('RegisterUser', { user: 'guest' })], {}, []],
    [
      'a revocation of what the roster lists does not',
      [cmd('RemoveUnitMember', { unit: 'south', user: 'cy' })],
      {},
      ['AddUnitMember south cy'],
    ],
    [
      'a tutor is not made a student',
      [cmd('AssignTag', { tag: '7a', user: 'head', as: 'tutor' })],
      { users: { head: 'true,district,aide' } },
      ['SetBaseRole head teacher'],
    ],
    [
      'a course with a group in it is not trashed',
      [cmd('CreateGroup', { group: 'club' }), cmd('LinkCourse', { course: 'maths', to: 'group:club' })],
      { classes: { maths: null } },
      ['owner user:head', 'participant user:ada', 'participant user:cy'].map((it) => `UnassignCourseRole maths ${it}`),
    ],
    ['the last admin stays', [], { users: { admin: 'false,,student' } }, []],
    [
      'any other does not',
      [cmd('AssignTenantRole', { user: 'head', role: 'tenant_admin' })],
      { users: { admin: 'false,,student' } },
      ['DeactivateUser admin'],
    ],
  ])('%s', async (_, byHand, edits, sent) => {
    const tenant = await MemoryTenant.with(SCHOOL);
    await tenant.send(byHand);
    expect((await tenant.import(later(edits))).sent).toEqual(sent);
  });

  test('two rosters leave each other alone, and share a user', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const college = bulk({ orgs: ['college,school,'], users: ['cy,true,college,student', 'dee,true,college,student'] });
    const first = await tenant.import(college, { source: 'roster:b' });
    expect(first.sent).toEqual([
      'CreateUnit college',
      'RegisterUser dee',
      'AddUnitMember college cy',
      'AddUnitMember college dee',
    ]);
    const { sent } = await tenant.import(later({ users: { cy: null }, enrollments: { e6: null } }));
    expect(sent).toEqual(['RemoveUnitMember south cy', 'UnassignCourseRole maths participant user:cy']);
  });
});

test('after any earlier imports, finished or not, a bulk file gives what it gives a new tenant', async () => {
  const one = (...values: string[]) => fc.constantFrom(...values);
  const rows = (ids: string[], ...cells: fc.Arbitrary<string>[]) =>
    fc
      .tuple(...ids.map((id) => fc.option(fc.tuple(fc.constant(id), ...cells), { freq: 6 })))
      .map((all) => all.flatMap((row) => row?.join() ?? []));
  const orgs = fc
    .shuffledSubarray(['o1', 'o2', 'o3'], { minLength: 3 })
    .map((ids) => ids.map((id, index) => `${id},school,${ids[index - 1] ?? ''}`));
  const [org, role] = [one('o1', 'o2', 'o3'), one('student', 'teacher', 'administrator')];
  const tables = fc
    .record({
      orgs,
      users: rows(['u1', 'u2', 'u3'], one('true', 'true', 'false'), org, role),
      classes: rows(['c1', 'c2'], one('homeroom', 'scheduled'), org),
      enrollments: rows([...'abcdef'], one('c1', 'c2'), one('u1', 'u2', 'u3'), role, one(''), one('', '', DAY)),
    })
    .map((it) => {
      const listed = [...it.users, ...it.classes].map((row) => row.slice(0, 2));
      const sound = (row: string) =>
        row
          .split(',')
          .slice(1, 3)
          .every((id) => listed.includes(id));
      return { ...it, enrollments: it.enrollments.filter(sound) };
    });
  const run = fc.record({ tables, classesAs: fc.constantFrom<ClassType>('course', 'module') });

  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(run, fc.nat(40)), { maxLength: 3 }),
      run,
      async (earlier, { tables, classesAs }) => {
        const tenant = await MemoryTenant.with();
        for (const [it, steps] of earlier) await tenant.import(bulk(it.tables), { classesAs: it.classesAs, steps });
        await tenant.import(bulk(tables), { classesAs });
        expect(tenant.grants).toEqual((await MemoryTenant.with(tables, { classesAs })).grants);
        expect((await tenant.import(bulk(tables))).sent).toEqual([]);
      },
    ),
    inMemory(60),
  );
});
