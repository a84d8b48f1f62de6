import { needsForce } from '#libs/admin/roster';
import { bulk, DAY, delta, edited, SCHOOL, type Tables } from '../support/roster.js';
import { MemoryTenant } from './memory-tenant.js';

const later = (edits: Parameters<typeof edited>[1]) => bulk(edited(SCHOOL, edits));
const changes = (...enrollments: string[]) => delta({ enrollments });
const seat = { course: 'maths', role: 'participant', to: 'user:cy' };

/** The same school in OneRoster 1.2. */
const WITH_ROLES: Tables = {
  ...SCHOOL,
  roles: [
    'r1,head,district,districtAdministrator,,',
    'r2,head,district,teacher,,',
    'r3,tess,north,teacher,,',
    'r4,cy,south,student,,',
  ],
};

describe('a delta row finds its claim by id', () => {
  test.each<[string, string[], Record<string, string[]>]>([
    ['and moves it', ['e6,7a,cy,student,,'], { cy: ['7a'] }],
    ['and reassigns it', ['e6,maths,ben,student,,'], { cy: [], ben: ['7a', 'maths'] }],
    ['and postpones it', ['e6,maths,cy,student,2027-08-01,'], { cy: [] }],
    ['and ends it', [`e6,maths,cy,student,,${DAY}`], { cy: [] }],
    ['and gives it a role without access', ['e6,maths,cy,proctor,,'], { cy: [] }],
    ['and deletes it by the id alone', ['-e6,,,,,'], { cy: [] }],
    ['and deletes it whatever else the row names', ['-e6,7a,ada,student,,'], { cy: [], ada: ['7a', 'maths'] }],
    ['and moves it by a deletion and an addition', ['e6,7a,cy,student,,', '-e6,maths,cy,student,,'], { cy: ['7a'] }],
    ['and leaves the claims of other rows', ['-e9,maths,cy,student,,', '-e8,,,,,'], { cy: ['maths'] }],
  ])('%s', async (_, rows, expected) => {
    const tenant = await MemoryTenant.with(SCHOOL);
    expect((await tenant.import(changes(...rows))).said).toMatch(/^missing, so the rows tell[^\n]*$/);
    for (const [user, courses] of Object.entries(expected)) expect(tenant.coursesOf(user)).toEqual(courses);
    expect((await tenant.import(changes(...rows))).sent).toEqual([]);
  });

  test('and of two rows for one id, the later holds', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const text = String(changes('e6,7a,cy,student,,', 'e6,maths,ben,student,,')['enrollments.csv']);
    await tenant.import({ 'enrollments.csv': text.replace(DAY, `${DAY}T08:00:00Z`) });
    expect([tenant.coursesOf('cy'), tenant.coursesOf('ben')]).toEqual([['7a'], ['7a']]);
  });

  test.each(['x'.repeat(255), 'e7 [role admin]'])('even if the id is long or looks like a note', async (id) => {
    const tenant = await MemoryTenant.with(edited(SCHOOL, { enrollments: { [id]: '7a,cy,student,,' } }));
    expect(tenant.coursesOf('cy')).toEqual(['7a', 'maths']);
    await tenant.import(changes(`-${id},,,,,`));
    expect(tenant.coursesOf('cy')).toEqual(['maths']);
  });

  test.each(['', 'same', '2.5E+11'])('or by class and user, if the rows all have the id "%s"', async (id) => {
    const rows = [
      'maths,cy,student,,2027-04-01',
      'maths,cy,student,2027-04-01,',
      'maths,ada,student,,',
      '7a,ada,student,,',
    ];
    const tenant = await MemoryTenant.with({ ...SCHOOL, enrollments: rows.map((row) => `${id},${row}`) });
    await tenant.import(changes(`-${id},maths,ada,student,,`));
    expect([tenant.coursesOf('cy'), tenant.coursesOf('ada')]).toEqual([['maths'], ['7a']]);
    await tenant.log.jumpTo('2027-05-01T00:00:00.000Z');
    expect(tenant.coursesOf('cy')).toEqual(['maths']);
  });
});

describe('a grant stays while it has another claim', () => {
  test('from another row', async () => {
    const tenant = await MemoryTenant.with(edited(SCHOOL, { enrollments: { e7: 'maths,cy,student,,' } }));
    expect((await tenant.import(changes('-e6,maths,cy,student,,'))).grants.lost).toBe(0);
    expect(tenant.coursesOf('cy')).toEqual(['maths']);
    await tenant.import(changes('-e7,maths,cy,student,,'));
    expect(tenant.coursesOf('cy')).toEqual([]);
  });

  test('from another roster, even under the same id', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    await tenant.import(bulk(SCHOOL), { source: 'roster:b' });
    const [before, moved] = [tenant.grants, later({ enrollments: { e6: null }, users: { cy: 'true,north,student' } })];
    await tenant.import(moved);
    expect(tenant.grants).toEqual(expect.arrayContaining(before));
    await tenant.import(moved, { source: 'roster:b' });
    expect([tenant.coursesOf('cy'), tenant.grants.includes('unit_member south cy')]).toEqual([[], false]);
    expect(before).toContain('unit_member south cy');
  });

  test('made by hand before the import', async () => {
    const tenant = await MemoryTenant.with(edited(SCHOOL, { enrollments: { e6: null } }));
    await tenant.send([{ type: 'AssignCourseRole', ...seat }]);
    await tenant.import(bulk(SCHOOL));
    await tenant.import(later({ enrollments: { e6: null } }));
    expect(tenant.coursesOf('cy')).toEqual(['maths']);
  });

  test('and is never without one while its row gets a new id', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const watch = () => expect(tenant.coursesOf('cy')).toEqual(['maths']);
    const next = later({ enrollments: { e6: 'maths,cy,student,2027-08-01,', e7: 'maths,cy,student,,' } });
    expect((await tenant.import(next, { watch })).sent).toHaveLength(2);
  });

  test('but a teacher role given by hand is not replaced', async () => {
    const tenant = await MemoryTenant.with(SCHOOL, { classesAs: 'module' });
    await tenant.send([
      { type: 'DefineTeacherRole', role: 'marker', permissions: [] },
      { type: 'AssignTeacherRole', module: '7a', user: 'tess', role: 'marker' },
    ]);
    expect((await tenant.import(bulk(SCHOOL))).sent).toEqual([]);
  });
});

describe('dates', () => {
  test('start and end access without another import', async () => {
    const tenant = await MemoryTenant.with(
      edited(SCHOOL, { enrollments: { e6: 'maths,cy,student,2027-04-01,2027-05-01' } }),
    );
    const seen = [];
    for (const time of ['03-31T23:59', '04-01T00:00', '04-30T23:59', '05-01T00:00']) {
      await tenant.log.jumpTo(`2027-${time}:00.000Z`);
      seen.push(tenant.coursesOf('cy').length);
    }
    expect(seen).toEqual([0, 1, 1, 0]);
  });

  test('that end every enrollment need no force, but leaving out those to come does', async () => {
    const dated = (dates: string) => ({
      ...SCHOOL,
      enrollments: SCHOOL.enrollments.map((row) => `${row.split(',', 4).join()},${dates}`),
    });
    const ending = await MemoryTenant.with(SCHOOL);
    expect(needsForce(await ending.import(bulk(dated(`,${DAY}`))))).toBe(false);
    expect(ending.coursesOf('ada')).toEqual([]);
    const waiting = await MemoryTenant.with(dated('2027-08-01,'));
    expect(needsForce(await waiting.import(bulk({ ...SCHOOL, enrollments: [] })))).toBe(true);
  });

  test('only filter with --as-of', async () => {
    const tenant = await MemoryTenant.with(edited(SCHOOL, { enrollments: { e6: 'maths,cy,student,2027-04-01,' } }), {
      asOf: DAY,
    });
    await tenant.log.jumpTo('2028-01-01T00:00:00.000Z');
    expect([tenant.coursesOf('ben'), tenant.coursesOf('cy')]).toEqual([['7a'], []]);
  });
});

describe('a 1.2 base role follows the rows that remain', () => {
  test.each<[string, string[], string]>([
    ['a deletion by id', ['-r1,,,,,'], 'teacher'],
    ['a deletion of both', ['-r1,,,,,', '-r2,,,,,'], 'student'],
    ['a deletion of the lesser', ['-r2,,,,,'], 'admin'],
    ['another role', ['r1,head,district,parent,,'], 'teacher'],
    ['another user', ['r1,tess,district,districtAdministrator,,'], 'teacher'],
    ['a later start', ['r1,head,district,districtAdministrator,2027-08-01,'], 'teacher'],
    ['another org', ['r1,head,north,siteAdministrator,,'], 'admin'],
    ['a faulty row', ['r1,head,nowhere,teacher,,'], 'admin'],
  ])('after %s', async (_, roles, role) => {
    const tenant = await MemoryTenant.with(WITH_ROLES);
    await tenant.import(delta({ roles }));
    expect(tenant.baseRoleOf('head')).toBe(role);
  });

  test('at the first import of any file after a start or an end', async () => {
    const roles = { r1: 'head,district,districtAdministrator,,2027-04-01', r5: 'cy,south,teacher,2027-04-01,' };
    const tenant = await MemoryTenant.with(edited(WITH_ROLES, { roles }));
    expect([tenant.baseRoleOf('head'), tenant.baseRoleOf('cy')]).toEqual(['admin', 'student']);
    await tenant.log.jumpTo('2027-04-01T01:00:00.000Z');
    expect((await tenant.import(changes('-e9,,,,,'))).grants.lost).toBe(0);
    expect([tenant.baseRoleOf('head'), tenant.baseRoleOf('cy')]).toEqual(['teacher', 'teacher']);
  });
});

describe('a faulty row shields only itself', () => {
  test.each([
    ['an unknown user', 'e2,7a,gone,student,,'],
    ['an unknown class', 'e2,gone,ben,student,,'],
    ['neither', 'e2,,,student,,'],
    ['a bad date', 'e2,7a,ben,student,soon,'],
    ['a cell too many', 'e2,7a,ada,student,,,x'],
  ])('with %s', async (_, row) => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const others = edited(SCHOOL, { enrollments: { e2: null, e3: null } }).enrollments ?? [];
    const { shielded } = await tenant.import(bulk({ ...SCHOOL, enrollments: [row, `stale${row}`, ...others] }));
    expect([tenant.coursesOf('ada'), tenant.coursesOf('ben'), shielded]).toEqual([['7a', 'maths'], [], 2]);
  });

  test('and a footer nothing', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    await tenant.import(bulk({ ...SCHOOL, enrollments: [...SCHOOL.enrollments.slice(0, -1), 'Exported on Monday'] }));
    expect(tenant.coursesOf('cy')).toEqual([]);
  });

  test('unless it has no id: then whatever it could be, but not a row that is there', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    await tenant.import(
      later({ enrollments: { '': '7a,gone,student,,', e2: 'maths,ada,student,,', e3: null, e6: null } }),
    );
    expect(['ada', 'ben', 'cy'].map((user) => tenant.coursesOf(user))).toEqual([['maths'], ['7a'], []]);
  });
});

describe('a tenant that release 1.0.0 imported', () => {
  test.each([
    ['1.1', SCHOOL, 'course'],
    ['1.2', WITH_ROLES, 'course'],
    ['modules', SCHOOL, 'module'],
  ] as const)('moves to claims without a moment of lost access: %s', async (_, tables, classesAs) => {
    const tenant = await MemoryTenant.fromRelease1(tables, { classesAs });
    const [before, fresh] = [tenant.grants, await MemoryTenant.with(tables, { classesAs })];
    expect(tenant.claims).toEqual([]);
    const { grants } = await tenant.import(bulk(tables), { watch: () => expect(tenant.grants).toEqual(before) });
    expect([grants.lost, tenant.claims]).toEqual([0, fresh.claims]);
    expect(tenant.log.all('claim')).toHaveLength(fresh.log.all('claim').length);
    expect((await tenant.import(bulk(tables))).sent).toEqual([]);
  });

  test('does so beside a stale row, and keeps what a faulty row names', async () => {
    const tenant = await MemoryTenant.fromRelease1(SCHOOL);
    await tenant.import(later({ enrollments: { e2: '7a,ada,student,soon,', e3: null, e9: '7a,gone,student,,' } }));
    expect([tenant.coursesOf('ada'), tenant.coursesOf('ben')]).toEqual([['7a', 'maths'], []]);
  });

  test('keeps a claim made by hand when its own unnamed one goes', async () => {
    const tenant = await MemoryTenant.fromRelease1(SCHOOL);
    await tenant.send([{ type: 'AssignCourseRole', ...seat, claim: 'club' }]);
    await tenant.import(later({ enrollments: { e6: null } }));
    expect(tenant.log.all('claim').filter(({ data }) => data.to === 'user:cy')).toMatchObject([
      { data: { claim: 'club' } },
    ]);
  });

  test.each<[string, string[][], string[]]>([
    ['deletes by class and user', [['-e6,maths,cy,student,,']], []],
    ['ends by date', [[`e6,maths,cy,student,,${DAY}`]], []],
    ['adds next term’s row', [['e7,maths,cy,student,2027-08-01,']], ['maths']],
    ['adds a second row and moves it', [['e7,maths,cy,student,,'], ['e7,7a,cy,student,,']], ['7a', 'maths']],
    ['repeats a row and deletes it by id', [['e6,maths,cy,student,,'], ['-e6,,,,,']], []],
  ])('takes a delta that %s', async (_, nights, courses) => {
    const tenant = await MemoryTenant.fromRelease1(SCHOOL);
    for (const rows of nights) await tenant.import(changes(...rows));
    expect(tenant.coursesOf('cy')).toEqual(courses);
  });

  test('reports a deletion by an id that it does not have', async () => {
    const { sent, said } = await (await MemoryTenant.fromRelease1(SCHOOL)).import(changes('-e6,,,,,'));
    expect([sent, said]).toEqual([[], expect.stringContaining('import a bulk file')]);
  });

  test('keeps its base roles through a delta about other roles', async () => {
    const tenant = await MemoryTenant.fromRelease1(WITH_ROLES);
    await tenant.import(delta({ roles: ['r2,head,district,teacher,,', 'r5,ada,north,student,,'] }));
    expect([tenant.baseRoleOf('head'), tenant.baseRoleOf('tess')]).toEqual(['admin', 'teacher']);
  });
});
