import { eventually } from '../support/eventually.js';
import { cmd, register, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { answer, enroll, idOf, inMs, school, unenroll } from './support.js';

const LATER = '2099-09-01T00:00:00Z';

let t: TestTenant;
tenantPerTest((it) => (t = it).given(school()));

/** The explanation, which must be the same when this moment is asked about as one of the past. */
async function explain(subject: string, permission = 'view', resource = 'course:x') {
  const question = { subject, permission, resource };
  const present = await t.call('/v1/explain', question);
  const past = await t.call('/v1/history/explain', { ...question, at: inMs(0) });
  expect(past).toEqual({ ...present, moment: expect.anything() });
  return present;
}

const why = async (...question: Parameters<typeof explain>) => (await explain(...question)).summary;

it('says that a grant starts later, or is suspended', async () => {
  await t.given(enroll('ada', { startsAt: LATER }), enroll('bob'));
  await t.given(cmd('SuspendGrant', { grant: await idOf(t, 'user:bob', 'course:x') }));
  expect(await explain('user:ada')).toMatchObject({
    allowed: false,
    summary: `Denied: the grant of participant on course:x to user:ada starts on ${LATER}.`,
    gates: [{ open: false, kind: 'pending', resource: 'course:x', relation: 'participant' }],
  });
  expect(await why('user:bob')).toBe('Denied: the grant of participant on course:x to user:bob is suspended.');
});

it('says when a grant ended, until it is given and revoked again', async () => {
  const endsAt = inMs(1500).replace(/\d{3}Z/, '999Z');
  await t.given(enroll('ada', { endsAt }));
  await eventually(async () => expect(await answer(t, 'user:ada', 'view', 'course:x')).toBe(false));
  expect(await why('user:ada')).toBe(`Denied: the grant of participant on course:x to user:ada ended on ${endsAt}.`);
  await t.given(enroll('ada'), unenroll('ada'));
  expect(await why('user:ada')).toContain('has no role');
});

it('does not blame a grant that would not be enough', async () => {
  await t.given(enroll('ada', { startsAt: LATER }), enroll('bob', { startsAt: LATER }));
  await t.given(cmd('DeactivateUser', { user: 'bob' }));
  expect(await why('user:ada', 'edit')).not.toContain('starts on');
  expect(await why('user:bob')).toMatch(/^Denied: user:bob is deactivated/);
  await t.given(cmd('ChangeCourseStatus', { course: 'x', status: 'review' }));
  expect(await why('user:ada')).not.toContain('starts on');
});

it("finds a group's grant, a membership and a link", async () => {
  await t.given(
    ['a', 'b', 'c'].map((group) => cmd('CreateGroup', { group })),
    cmd('AddGroupMember', { group: 'a', user: 'ada' }),
    enroll('', { to: 'group:a', startsAt: LATER }),
    cmd('AddGroupMember', { group: 'b', user: 'bob', startsAt: LATER }),
    enroll('', { to: 'group:b' }),
    cmd('AddGroupMember', { group: 'c', user: 'cy', startsAt: LATER }),
    cmd('LinkCourse', { course: 'x', to: 'group:c', startsAt: LATER }),
  );
  expect(await why('user:ada')).toContain(`participant on course:x to group:a starts on ${LATER}`);
  expect(await why('user:bob')).toContain(`member on group:b to user:bob starts on ${LATER}`);
  expect((await explain('user:cy')).gates.map(({ resource }) => resource).sort()).toEqual(['course:x', 'group:c']);
});

it('follows what is derived from a grant, and a thing that exists only with it', async () => {
  await t.given(
    register('tom'),
    cmd('SetBaseRole', { user: 'tom', role: 'teacher' }),
    cmd('CreateModule', { module: 'm' }),
    cmd('CreateTeam', { team: 'desk' }),
    cmd('CreateTag', { tag: 'g' }),
    cmd('AssignTag', { tag: 'g', user: 'tom', as: 'tutor' }),
    cmd('AssignTag', { tag: 'g', user: 'ada', as: 'student' }),
    cmd('AssignTeacherRole', { module: 'm', user: 'tom', role: 'owner', startsAt: LATER }),
    cmd('AddTeamMember', { team: 'desk', user: 'bob', startsAt: LATER }),
    cmd('EnrollStudent', { module: 'm', user: 'ada', startsAt: LATER }),
  );
  expect(await why('user:tom', 'edit_content', 'module:m')).toContain('owner on module:m to user:tom starts on');
  expect(await why('user:bob', 'enter_quality', t.ref)).toContain('member on team:desk to user:bob starts on');
  expect(await why('user:tom', 'view_student_data', 'module_student:m/ada')).toContain('to user:ada starts on');
});

it('takes a role in place of a permission, but not both, and no unknown one', async () => {
  await t.given(enroll('ada'), cmd('ChangeCourseStatus', { course: 'x', status: 'review' }));
  const ask = (more: object) => t.send('/v1/explain', { subject: 'user:ada', resource: 'course:x', ...more });
  expect([(await ask({ role: 'participant' })).allowed, (await ask({ role: 'coach' })).allowed]).toEqual([true, false]);
  for (const more of [{ role: 'coach', permission: 'view' }, { role: 'view' }, { role: 'coach', resource: 'x' }])
    expect((await ask(more)).error.code).toBe('INVALID_ARGUMENT');
});

it('says of the past what was pending, suspended or over then, whatever has happened since', async () => {
  const endsAt = inMs(1500).replace(/\d{3}Z/, '999Z');
  await t.given(enroll('ada', { startsAt: LATER }), enroll('bob'), enroll('cy', { endsAt }));
  const before = String((await t.call('/v1/events')).head);
  await t.given(cmd('SuspendGrant', { grant: await idOf(t, 'user:bob', 'course:x') }));
  await eventually(async () => expect(await answer(t, 'user:cy', 'view', 'course:x')).toBe(false));
  const after = String((await t.call('/v1/events')).head);
  await t.given(cmd('ResumeGrant', { grant: await idOf(t, 'user:bob', 'course:x') }), enroll('ada'), enroll('cy'));

  const then = (user: string, at: string, more: object = { permission: 'view' }) =>
    t.call('/v1/history/explain', { subject: `user:${user}`, resource: 'course:x', at, ...more });
  expect((await then('ada', after)).summary).toContain(`starts on ${LATER}`);
  expect((await then('bob', after)).summary).toContain('is suspended');
  expect((await then('cy', after)).summary).toContain(`ended on ${endsAt}`);
  const { paths } = await then('bob', before, { role: 'participant' });
  expect(paths).toMatchObject([{ steps: [{ relation: 'participant', event: { type: 'CourseRoleAssigned' } }] }]);
  expect(paths[0].steps[0].event.position).toBeLessThanOrEqual(Number(before));
});
