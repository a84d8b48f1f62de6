import { bulk, delta, edited, type Files, SCHOOL, type Tables } from '../support/roster.js';
import { MemoryTenant } from './memory-tenant.js';

const manifest = (mode: string) => ({ 'manifest.csv': `propertyName,value\nfile.enrollments,${mode}\n` });
const WITHOUT_CY = edited(SCHOOL, { enrollments: { e6: null } });

describe('a manifest that the files contradict', () => {
  const stamped = ({ enrollments }: Tables) => ({ ...delta({ enrollments }), ...manifest('bulk') });
  const blank = ({ enrollments = [] }: Tables, mode: string) => ({
    ...manifest(mode),
    'enrollments.csv': `sourcedId,classSourcedId,userSourcedId,role,beginDate,endDate,status\n${enrollments.join(',\n')},\n`,
  });

  test.each<[string, (tables: Tables) => Files, 'manifest' | 'rows', RegExp]>([
    ['bulk over delta rows', stamped, 'manifest', /enrollments.csv is bulk.*--mode/],
    ['delta over bulk rows', (tables) => blank(tables, 'delta'), 'rows', /enrollments.csv is delta.*--mode/],
    ['absent over a file', (tables) => blank(tables, 'absent'), 'rows', /enrollments.csv absent.*--mode/],
  ])('%s stops the import only if access depends on it', async (_, files, removing, cause) => {
    const tenant = await MemoryTenant.with(SCHOOL);
    expect(await tenant.import(files(SCHOOL))).toMatchObject({ sent: [], said: expect.stringContaining('--mode') });
    await expect(tenant.import(files(WITHOUT_CY))).rejects.toThrow(cause);
    const sentBy = async (mode: 'bulk' | 'delta' | 'manifest' | 'rows') =>
      (await tenant.import(files(WITHOUT_CY), { mode, steps: 0 })).sent;
    const removal = ['UnassignCourseRole maths participant user:cy'];
    expect([await sentBy('bulk'), await sentBy(removing)]).toEqual([removal, removal]);
    expect([await sentBy('delta'), await sentBy(removing === 'rows' ? 'manifest' : 'rows')]).toEqual([[], []]);
  });

  test('does not keep a tenant of release 1.0.0 from moving to claims', async () => {
    const tenant = await MemoryTenant.fromRelease1(SCHOOL);
    await tenant.import(stamped(SCHOOL));
    await tenant.import(delta({ enrollments: ['e6,7a,cy,student,,'] }));
    expect(tenant.coursesOf('cy')).toEqual(['7a']);
  });
});

describe('a file that is cut off', () => {
  const text = String(bulk(SCHOOL)['enrollments.csv']);
  const upTo = (length: number) => ({ ...bulk(SCHOOL), 'enrollments.csv': text.slice(0, length) });
  const [start, end] = [text.indexOf('e3,'), text.indexOf('\ne4,')];

  test('stops the import wherever the cut can be seen', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const unnoticed = [];
    for (let length = start + 1; length <= end; length++) {
      const said = await tenant.import(upTo(length), { steps: 0 }).catch((error) => error.message);
      if (!/^enrollments.csv, line 4: .*cut off.*--last-row/.test(said)) unnoticed.push(text.slice(start, length));
    }
    expect(unnoticed).toEqual(['e3,7a,ben,student,2027-01-11,', 'e3,7a,ben,student,2027-01-11,2027-06-25']);
  });

  test('removes nothing with --last-row cut, and what it leaves out with whole', async () => {
    const tenant = await MemoryTenant.with(SCHOOL);
    const files = upTo(start + 'e3,7a,ben,student'.length);
    expect((await tenant.import(files, { lastRow: 'cut' })).sent).toEqual([]);
    await tenant.import(files, { lastRow: 'whole' });
    expect([tenant.coursesOf('ben'), tenant.coursesOf('cy')]).toEqual([['7a'], []]);
  });

  test('is not one whose rows all leave out their empty last cells', async () => {
    const trimmed = { ...bulk(SCHOOL), 'enrollments.csv': text.replace(/,+$/gm, '').trim() };
    expect(await (await MemoryTenant.with(SCHOOL)).import(trimmed)).toMatchObject({ sent: [], said: '' });
  });
});

describe('ids that lost their leading zeros', () => {
  const NUMBERED = {
    orgs: ['01,school,'],
    users: ['007,true,01,student', '008,true,01,student'],
    classes: ['02,scheduled,01'],
    enrollments: ['03,02,007,student,,', '04,02,008,student,,'],
  };
  const stripped = (rows: string[]) => rows.map((row) => row.replace(/\b0+/g, ''));
  const damaged = (...names: (keyof typeof NUMBERED)[]) =>
    bulk({ ...NUMBERED, ...Object.fromEntries(names.map((name) => [name, stripped(NUMBERED[name])])) });

  test.each([['orgs'], ['users'], ['classes'], ['enrollments'], ['orgs', 'users', 'classes', 'enrollments']] as const)(
    'stop a later import, and can be restored: %j',
    async (...names) => {
      const tenant = await MemoryTenant.with(NUMBERED);
      const before = tenant.grants;
      await expect(tenant.import(damaged(...names))).rejects.toThrow(/csv, line 2: .*--leading-zeros/);
      await tenant.import(damaged(...names), { leadingZeros: 'restore' });
      expect(tenant.grants).toEqual(before);
    },
  );

  test.each(['users', 'enrollments'] as const)('stop a first import if only %s.csv lost them', async (name) => {
    const tenant = await MemoryTenant.with();
    await expect(tenant.import(damaged(name))).rejects.toThrow('leading zeros');
    await tenant.import(damaged(name), { leadingZeros: 'restore' });
    expect(tenant.grants).toEqual((await MemoryTenant.with(NUMBERED)).grants);
  });

  test('stop a delta that deletes a row by its id', async () => {
    const tenant = await MemoryTenant.with(NUMBERED);
    await expect(tenant.import(delta({ enrollments: ['-3,,,,,'] }))).rejects.toThrow('leading zeros');
    await tenant.import(delta({ enrollments: ['-3,,,,,'] }), { leadingZeros: 'restore' });
    expect([tenant.coursesOf('007'), tenant.coursesOf('008')]).toEqual([[], ['02']]);
  });

  test('are different ids if the file has both, or the caller says so', async () => {
    const tenant = await MemoryTenant.with(NUMBERED);
    await tenant.import(bulk(edited(NUMBERED, { users: { 7: 'true,01,student' } })));
    expect(
      (await tenant.import(delta({ users: ['8,true,01,student'] }), { leadingZeros: 'as-written' })).sent,
    ).toContain('RegisterUser 8');
    expect([tenant.coursesOf('7'), tenant.coursesOf('007')]).toEqual([[], ['02']]);
  });
});

describe('one id on two rows of users.csv', () => {
  const twice = (second: string) => ({
    ...bulk({ orgs: SCHOOL.orgs }),
    'users.csv': `sourcedId,orgSourcedIds,role,username,givenName,familyName\nada,north,student,asecret,Ada,Secret\nada,south,${second}\n`,
  });

  test.each(['student,bsecret,Ada,Secret', 'student,,Bea,Secret', 'teacher,x,Bea,Other'])(
    'stops the import for two people: %s',
    async (second) => {
      const error = await (await MemoryTenant.with()).import(twice(second)).catch((it) => it);
      expect(error.message).toMatch(/^users.csv, lines 2 and 3: two different people.*--shared-ids/);
      expect(error.message).not.toMatch(/secret/i);
    },
  );

  test('is one person if the names agree or the caller says so, and can be skipped', async () => {
    const sent = async (second: string, sharedIds?: 'skip' | 'merge') =>
      (await (await MemoryTenant.with()).import(twice(second), { sharedIds })).sent.filter((it) => it.endsWith(' ada'));
    const merged = ['RegisterUser ada', 'AddUnitMember north ada', 'AddUnitMember south ada'];
    expect(await sent('student,,ADA,Secret')).toEqual(merged);
    expect(await sent('student,b,Bea,Other', 'merge')).toEqual(merged);
    expect(await sent('student,b,Bea,Other', 'skip')).toEqual([]);
  });
});
