import { jest } from '@jest/globals';
import { SpiceDb } from '#libs/infra/spicedb';
import { MemoryLog } from '../support/memory-log.js';
import { cmd, register } from '../support/tenant.js';
import { flawsOf } from './invariants.js';
import { Scratch } from './scratch.js';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
let scratch: Scratch;

beforeAll(async () => {
  const log = new MemoryLog('t');
  await log.execute(
    cmd('CreateTenant', { admin: 'admin' }),
    register('tutor', 'stranger', 'head', 'low'),
    cmd('CreateModule', { module: 'm' }),
    range(12).map((level) => cmd('CreateUnit', { unit: `u${level}`, parent: level ? `u${level - 1}` : undefined })),
    range(300).map((index) => cmd('CreateUnit', { unit: `side${index}`, parent: `u${index % 3}` })),
    cmd('CreateCourse', { course: 'deep', unit: 'u11' }),
    cmd('AssignOrganizationRole', { user: 'head', role: 'principal', unit: 'u0' }),
    cmd('AddUnitMember', { unit: 'u11', user: 'low' }),
    cmd('CreateFolder', { folder: 'f' }),
    cmd('AddFolderUnit', { folder: 'f', unit: 'u0' }),
    cmd('ChangeFolderStatus', { folder: 'f', status: 'approved' }),
  );
  scratch = await Scratch.of(log);
  // 2,000 students in tutor groups of five.
  const tuples = [
    ...range(2000).map((index) => `module:t/m#student@user:t/s${index}`),
    ...range(400).map((index) => `module:t/m#tag@tag:t/g${index}`),
    'tag:t/g399#tutor@user:t/tutor',
    'tenant:t#registered@user:t/s1999',
  ];
  await scratch.write(tuples.map((tuple) => ({ tuple, present: true })));
});
afterAll(() => scratch.close());
afterEach(() => jest.restoreAllMocks());

test.each([
  ['user:s1999', 'enter_student_pages', 'module:m', 'Allowed: user:s1999 is a student enrolled in module:m.'],
  ['user:tutor', 'view_stats', 'module:m', 'Allowed: user:tutor is a tutor of tag:g399, which is a tag of'],
  ['user:tutor', 'edit_content', 'module:m', 'but edit_content is not part of teacher_role:personal_tutor'],
  ['user:stranger', 'view_stats', 'module:m', 'granted to a tutor who shares a tag with a student of module:m.'],
  ['user:head', 'view', 'course:deep', 'in unit:u0, which is (through 10 more) above unit:u11, which is the unit'],
  ['user:stranger', 'view', 'course:deep', 'of the courses in unit:u11; and others.'],
  ['user:low', 'view', 'folder:f', 'a member of unit:u11, which is (through 10 more) below unit:u0'],
  ['user:stranger', 'view', 'folder:f', 'a member of unit:u0; '],
])('%s %s %s takes few calls and few words', async (subject, permission, resource, expected) => {
  const calls = [jest.spyOn(SpiceDb.prototype, 'check'), jest.spyOn(SpiceDb.prototype, 'read')];
  const answer = await scratch.explain(subject, permission, resource);
  expect(answer.summary).toContain(expected);
  expect(flawsOf({ subject, permission, resource }, answer)).toEqual([]);
  expect(answer.summary.length).toBeLessThan(400);
  expect(JSON.stringify(answer).length).toBeLessThan(5000);
  expect(calls.flatMap(({ mock }) => mock.calls).length).toBeLessThan(150);
});

test('a list of roles that is cut short says so', async () => {
  const { roles, truncated } = await scratch.explain('user:stranger', 'view', 'course:deep');
  expect([roles.length, truncated]).toEqual([30, true]);
  expect((await scratch.explain('user:head', 'view', 'course:deep')).truncated).toBe(false);
});
