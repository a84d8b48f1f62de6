import { bundledSchema } from '#libs/store/schema';
import { MemoryLog } from '../support/memory-log.js';
import { cmd, register } from '../support/tenant.js';
import { Scratch } from './scratch.js';

const EDITS = [
  // A changed rule, and changed words.
  ['(is_coach & (coach_access + published + finished))', '(is_coach & (review + coach_access))'],
  ['/** a coach of the course */', '/** A mentor of the course. */'],
  ['/** status: the course is in review */', '/** status: the course is awaiting sign-off */'],
  // New parts, with comments and without, in shapes that the bundled schema does not have.
  [
    'definition course {',
    `definition course {
      /** an external examiner of the course */
      relation examiner: user
      /** the marks of the course are sealed. If not: the marks of the course can still change */
      relation sealed: user:*
      relation proctor: user
      relation frozen: user:*
      relation twin: course
      permission examine = sealed & examiner
      permission supervise = proctor - frozen
      permission preview = published
      permission coach_all = group.all(coach)
      permission roam = proctor + twin->roam
      permission wait = proctor & twin->published
      permission nothing = nil`,
  ],
];

let scratch: Scratch;
const relate = (...tuples: string[]) => scratch.write(tuples.map((tuple) => ({ tuple, present: true })));
const summary = async (user: string, permission: string, course: string) =>
  (await scratch.explain(`user:${user}`, permission, `course:${course}`)).summary;

beforeAll(async () => {
  const log = new MemoryLog('t');
  await log.execute(cmd('CreateTenant', { admin: 'admin' }), register('ada', 'ben'));
  for (const status of ['review', 'published', 'finished']) {
    await log.execute(
      cmd('CreateCourse', { course: status }),
      cmd('ChangeCourseStatus', { course: status, status }),
      cmd('AssignCourseRole', { course: status, role: 'coach', to: 'user:ada' }),
    );
  }
  const edited = EDITS.reduce((text, [before, after]) => {
    expect(text).toContain(before);
    return text.replace(before!, after!);
  }, bundledSchema());
  scratch = await Scratch.of(log, edited);
});
afterAll(() => scratch.close());

test('a changed rule is explained in the changed words', async () => {
  expect(await summary('ada', 'view', 'review')).toBe(
    'Allowed: user:ada is a mentor of course:review; course:review is awaiting sign-off.',
  );
  expect(await summary('ada', 'view', 'published')).toContain(
    'Denied: user:ada is a mentor of course:published, but course:published is published, not awaiting sign-off or in coach access.',
  );
});

test('a new role and a new gate, written gate first', async () => {
  await relate('course:t/review#examiner@user:t/ben');
  expect(await summary('ben', 'examine', 'review')).toBe(
    'Denied: user:ben is an external examiner of course:review, but the marks of course:review can still change.',
  );
  await relate('course:t/review#sealed@user:*');
  expect(await summary('ben', 'examine', 'review')).toBe(
    'Allowed: user:ben is an external examiner of course:review; the marks of course:review are sealed.',
  );
  expect(await summary('ada', 'examine', 'review')).toContain('granted to an external examiner of course:review.');
});

test('what has no comment goes by its name', async () => {
  await relate('course:t/finished#proctor@user:t/ben', 'course:t/finished#frozen@user:*');
  expect(await summary('ben', 'supervise', 'finished')).toBe(
    'Denied: user:ben is proctor of course:finished, but course:finished is marked frozen.',
  );
  expect(await summary('ben', 'wait', 'finished')).toBe(
    'Denied: user:ben is proctor of course:finished, but nothing is twin of course:finished.',
  );
});

test('a permission that a gate grants alone, and one that nothing grants', async () => {
  expect(await summary('ben', 'preview', 'published')).toBe('Allowed: course:published is published.');
  expect(await summary('ben', 'preview', 'finished')).toBe('Denied: course:finished is finished, not published.');
  expect(await summary('admin', 'nothing', 'review')).toBe(
    'Denied: nothing on course:review is never granted to a user.',
  );
});

test('one group is not offered where all are needed', async () => {
  await relate(...['a', 'b'].map((it) => `course:t/published#group@group:t/${it}`), 'group:t/a#coach@user:t/ben');
  expect(await scratch.explain('user:ben', 'coach_all', 'course:published')).toMatchObject({
    summary: expect.stringMatching(
      /^Denied: user:ben is a coach of group:a, .* but user:ben is not a coach of group:b\./,
    ),
    roles: [{ resource: 'group:b', relation: 'coach' }],
  });
  expect((await scratch.explain('user:admin', 'coach_all', 'course:published')).roles).toEqual([]);
  await relate('group:t/b#coach@user:t/ben');
  expect(await summary('ben', 'coach_all', 'published')).toMatch(/^Allowed: user:ben is a coach of group:/);
});

test('relationships that go round in a circle are followed once', async () => {
  await relate(
    'course:t/review#twin@course:t/published',
    'course:t/published#twin@course:t/review',
    'course:t/published#proctor@user:t/ada',
  );
  expect(await summary('ada', 'roam', 'review')).toBe(
    'Allowed: user:ada is proctor of course:published, which is twin of course:review.',
  );
});
