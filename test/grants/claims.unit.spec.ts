import { bundledSchema, composeExtension, typesOf } from '#libs/store/schema';
import { cmd, register } from '../support/tenant.js';
import { enroll, school, seat, unenroll } from './support.js';
import { day, idOf, TimedLog } from './timed-log.js';

let log: TimedLog;
beforeEach(async () => {
  log = await TimedLog.create(school());
});

const seated = () => log.all('course_role').map(({ data }) => data.to);
const claims = () =>
  log
    .all('claim')
    .map(({ data }) => `${data.source ?? ''}/${data.claim ?? ''}`)
    .sort();
const adasSeat = { grant: idOf('course_role', seat('ada')) };
const refusal = (code: string, text: string) => ({ code, message: expect.stringContaining(text) });

describe('a command without a claim or dates', () => {
  it('records only the grant, and nothing when its source repeats it', async () => {
    expect(await log.send(enroll('ada'), { source: 'sis' })).toEqual(['CourseRoleAssigned']);
    expect(await log.send(enroll('ada'), { source: 'sis' })).toEqual([]);
    expect(await log.send(unenroll('ada'))).toEqual(['CourseRoleUnassigned']);
  });

  it("is its source's unnamed claim, which outlasts another source's", async () => {
    await log.send(enroll('ada'), { source: 'sis' });
    expect(await log.send(enroll('ada'), { source: 'library' })).toEqual(['ClaimMade']);
    await log.send(enroll('ada', { endsAt: day(-1) }), { source: 'library' });
    expect([seated(), claims()]).toEqual([['user:ada'], ['sis/']]);
    await log.send(enroll('ada', { endsAt: day(-1) }), { source: 'sis' });
    expect([seated(), claims()]).toEqual([[], []]);
  });

  it("still takes over a roster's grant in one event", async () => {
    await log.send(enroll('ada'), { source: 'roster:default' });
    expect(await log.send(enroll('ada'))).toEqual(['CourseRoleAssigned']);
    expect(await log.send(enroll('ada'))).toEqual([]);
    expect(claims()).toEqual(['/', 'roster:default/']);
  });

  it('takes the dates off the unnamed claim', async () => {
    await log.send(enroll('ada', { startsAt: day(1), endsAt: day(2) }));
    expect(await log.send(enroll('ada'))).toEqual(['CourseRoleAssigned', 'ClaimMade']);
    expect(await log.jumpTo(day(3))).toEqual([]);
  });

  it('gives way to a named claim without a moment of lost access', async () => {
    await log.send(enroll('ada'), { source: 'sis' });
    const move = [enroll('ada', { claim: 'e1' }), enroll('ada', { endsAt: day(-1) })];
    expect(await log.send(move, { source: 'sis' })).toEqual(['ClaimMade', 'ClaimWithdrawn']);
    expect(claims()).toEqual(['sis/e1']);
  });
});

describe('claims', () => {
  it('belong to their source', async () => {
    await log.send(enroll('ada', { claim: 'e1' }), { source: 'sis' });
    expect(await log.send(unenroll('ada', { claim: 'e1' }), { source: 'library' })).toEqual([]);
    expect(await log.send(unenroll('ada', { claim: 'e1' }), { source: 'sis' })).toEqual([
      'CourseRoleUnassigned',
      'ClaimWithdrawn',
    ]);
  });

  it('count from their start up to, but not at, their end', async () => {
    await log.send([enroll('ada', { startsAt: day(0), endsAt: day(1) }), enroll('bob', { endsAt: day(0) })]);
    expect(seated()).toEqual(['user:ada']);
    expect(await log.jumpTo(day(1))).toEqual(['1 CourseRoleUnassigned', '1 ClaimEnded']);
  });

  it('hand over at one instant without a gap', async () => {
    await log.send([enroll('ada', { claim: 'a', endsAt: day(1) }), enroll('ada', { claim: 'b', startsAt: day(1) })]);
    expect(await log.jumpTo(day(2))).toEqual(['1 ClaimEnded', '1 ClaimStarted']);
  });

  it('never grant if both their start and their end passed during a downtime', async () => {
    await log.send([enroll('ada', { startsAt: day(1), endsAt: day(3) }), enroll('bob', { startsAt: day(2) })]);
    expect(await log.jumpTo(day(4))).toEqual([
      '1 ClaimStarted',
      '2 CourseRoleAssigned',
      '2 ClaimStarted',
      '3 ClaimEnded',
    ]);
  });

  it('go with a deleted thing, so that its id starts empty', async () => {
    await log.send([
      enroll('ada', { startsAt: day(1) }),
      enroll('bob'),
      cmd('SuspendGrant', { grant: idOf('course_role', seat('bob')) }),
    ]);
    await log.send(['TrashCourse', 'PurgeCourse', 'CreateCourse'].map((type) => cmd(type, { course: 'x' })));
    expect([...log.all('claim'), ...log.all('suspension')]).toEqual([]);
  });

  it.each([
    [{ endsAt: '2031-07-01T00:00:00' }, 'has no zone'],
    [{ endsAt: '2031-07-01' }, 'RFC 3339'],
    [{ endsAt: '' }, 'RFC 3339'],
    [{ startsAt: 5 }, 'RFC 3339'],
    [{ startsAt: '2031-02-30T00:00:00Z' }, 'not in the calendar'],
    [{ endsAt: '9999-12-31T23:00:00-05:00' }, 'years'],
    [{ startsAt: '2031-01-01T01:00:00+01:00', endsAt: '2031-01-01T00:00:00Z' }, 'must be after startsAt'],
    [{ claim: '' }, 'claim'],
  ])('are refused with %j', async (terms, text) => {
    await expect(log.send(enroll('ada', terms))).rejects.toMatchObject(refusal('INVALID_ARGUMENT', text));
  });
});

describe('a suspension', () => {
  beforeEach(() => log.send([enroll('ada', { claim: 'a' }), cmd('SuspendGrant', adasSeat)]));

  it('outlasts the claims that come and go', async () => {
    await log.send([unenroll('ada', { claim: 'a' }), enroll('ada'), enroll('ada', { claim: 'b', startsAt: day(1) })]);
    expect(await log.jumpTo(day(1))).toEqual(['1 ClaimStarted']);
    expect(await log.send(cmd('ResumeGrant', adasSeat))).toEqual(['CourseRoleAssigned', 'GrantResumed']);
  });

  it('ends with the grant', async () => {
    expect(await log.send(cmd('EndGrant', adasSeat))).toEqual(['GrantEnded', 'ClaimWithdrawn']);
    expect(await log.send(enroll('ada'))).toEqual(['CourseRoleAssigned']);
  });

  it('needs a grant', async () => {
    for (const grant of ['nothing', idOf('course_role', seat('bob'))])
      await expect(log.send(cmd('SuspendGrant', { grant }))).rejects.toMatchObject(refusal('NOT_FOUND', 'ListGrants'));
  });
});

describe('teacher roles', () => {
  const teach = (role: string, terms = {}) => cmd('AssignTeacherRole', { module: 'm', user: 'ada', role, ...terms });
  const role = (role: string) => ({ grant: idOf('module_teacher', { module: 'm', user: 'ada', role }) });
  const held = () => log.all('module_teacher').map(({ data }) => data.role);

  beforeEach(() =>
    log.send([
      cmd('SetBaseRole', { user: 'ada', role: 'teacher' }),
      cmd('CreateModule', { module: 'm' }),
      cmd('DefineTeacherRole', { role: 'aide', permissions: ['view_stats'] }),
      teach('owner'),
      teach('aide', { startsAt: day(1), endsAt: day(3) }),
    ]),
  );

  it('are replaced when the new one starts, and do not come back', async () => {
    expect(held()).toEqual(['owner']);
    await log.jumpTo(day(1));
    expect(held()).toEqual(['aide']);
    await log.jumpTo(day(3));
    expect(held()).toEqual([]);
  });

  it('are replaced also by one that started and ended during a downtime', async () => {
    expect(await log.jumpTo(day(4))).toEqual([
      '1 TeacherRoleUnassigned',
      '1 ClaimWithdrawn',
      '1 ClaimStarted',
      '3 ClaimEnded',
    ]);
  });

  it('stay when the pending one is ended', async () => {
    expect(await log.send(cmd('EndGrant', role('aide')))).toEqual(['ClaimWithdrawn']);
    expect(held()).toEqual(['owner']);
  });

  it('pass a suspension on', async () => {
    await log.send(cmd('SuspendGrant', role('owner')));
    await log.jumpTo(day(1));
    expect(held()).toEqual([]);
    await log.send(cmd('ResumeGrant', role('aide')));
    expect(held()).toEqual(['aide']);
  });

  it('are in use while pending', async () => {
    const deletion = log.send(cmd('DeleteTeacherRole', { role: 'aide' }));
    await expect(deletion).rejects.toMatchObject(refusal('FAILED_PRECONDITION', 'module_teacher m ada aide'));
  });

  it('end for good, like pending tutorships, when their holder becomes a student', async () => {
    await log.send([
      cmd('CreateTag', { tag: 't' }),
      cmd('AssignTag', { tag: 't', user: 'ada', as: 'tutor', startsAt: day(1) }),
    ]);
    await log.send(['student', 'teacher'].map((role) => cmd('SetBaseRole', { user: 'ada', role })));
    expect([await log.jumpTo(day(2)), held()]).toEqual([[], []]);
  });
});

describe('the rules that protect admins', () => {
  const admin = (user: string, terms = {}) => cmd('AssignTenantRole', { user, role: 'tenant_admin', ...terms });
  const adminsRole = { grant: idOf('tenant_role', { user: 'admin', role: 'tenant_admin' }) };
  const losses = [
    admin('admin', { endsAt: day(9) }),
    admin('admin', { startsAt: day(9) }),
    cmd('SuspendGrant', adminsRole),
    cmd('EndGrant', adminsRole),
    cmd('DeactivateUser', { user: 'admin' }),
  ];

  it.each(losses)('refuse %j while the other admins end, are pending or are suspended', async (loss) => {
    await log.send([admin('ada', { endsAt: day(99) }), admin('bob', { startsAt: day(1) }), admin('cy')]);
    await log.send(cmd('SuspendGrant', { grant: idOf('tenant_role', { user: 'cy', role: 'tenant_admin' }) }));
    await expect(log.send(loss)).rejects.toMatchObject(refusal('FAILED_PRECONDITION', 'last active tenant_admin'));
  });

  it.each(losses)('leave %j to a fellow admin', async (loss) => {
    await log.send(admin('ada'));
    await expect(log.send(loss, { actor: 'user:admin' })).rejects.toMatchObject(
      refusal('FAILED_PRECONDITION', 'is the actor'),
    );
    expect(await log.send(loss, { actor: 'user:ada' })).not.toEqual([]);
  });

  it('count claims that follow each other as having no end, until one is withdrawn', async () => {
    await log.send([admin('admin', { claim: 'next', startsAt: day(5) }), admin('admin', { endsAt: day(5) })]);
    const withdrawal = log.send(cmd('UnassignTenantRole', { user: 'admin', role: 'tenant_admin', claim: 'next' }));
    await expect(withdrawal).rejects.toMatchObject({ code: 'FAILED_PRECONDITION' });
  });
});

describe('scheduled changes', () => {
  const status = (status: string, startsAt: string) => cmd('ChangeCourseStatus', { course: 'x', status, startsAt });

  it('happen in the order of their times, and at once if that has passed', async () => {
    expect(
      await log.send([status('finished', day(2)), status('review', day(1)), status('coach_access', day(0))]),
    ).toEqual(['ChangeScheduled', 'ChangeScheduled', 'CourseStatusChanged']);
    expect(await log.jumpTo(day(3))).toEqual([
      '1 CourseStatusChanged',
      '1 ScheduledChangeMade',
      '2 CourseStatusChanged',
      '2 ScheduledChangeMade',
    ]);
    expect(log.facts.get('course:x').data.status).toBe('finished');
  });

  it('are dropped by trashing, and cannot be made in the trash', async () => {
    await log.send(status('review', day(1)));
    expect(await log.send(cmd('TrashCourse', { course: 'x' }))).toEqual(['ScheduledChangeCancelled', 'CourseTrashed']);
    await expect(log.send(status('review', day(1)))).rejects.toMatchObject(refusal('FAILED_PRECONDITION', 'trash'));
  });

  it('are skipped with the reason if they break a rule by then', async () => {
    await log.send(cmd('DeactivateUser', { user: 'admin', startsAt: day(1) }));
    expect(await log.jumpTo(day(1))).toEqual(['1 ScheduledChangeSkipped']);
    expect(log.events.at(-1).data.reason).toContain('last active tenant_admin');
    expect(log.all('scheduled_change')).toEqual([]);
  });

  it('find a successor who starts at the same instant', async () => {
    await log.send([cmd('DeactivateUser', { user: 'admin', startsAt: day(1) }), ...register('heir')]);
    await log.send(cmd('AssignTenantRole', { user: 'heir', role: 'tenant_admin', startsAt: day(1) }));
    expect(await log.jumpTo(day(1))).toContain('1 UserDeactivated');
  });

  it('do not let admins deactivate themselves', async () => {
    const later = log.send(cmd('DeactivateUser', { user: 'admin', startsAt: day(1) }), { actor: 'user:admin' });
    await expect(later).rejects.toMatchObject(refusal('FAILED_PRECONDITION', 'is the actor'));
  });
});

test('a claim that the schema no longer admits is skipped at its start, and cannot be resumed', async () => {
  const typesWith = (subjects: string) =>
    typesOf(composeExtension(`definition course { relation grader: ${subjects} }`, bundledSchema()).model);
  const grader = (user: string) => ({ resource: 'course:x', relation: 'grader', to: `user:${user}` });
  const bobs = { grant: idOf('own_relation', grader('bob')) };
  log.types = typesWith('user');
  await log.send([
    cmd('AddRelation', { ...grader('ada'), startsAt: day(1) }),
    cmd('AddRelation', grader('bob')),
    cmd('SuspendGrant', bobs),
  ]);
  log.types = typesWith('group#member');
  expect(await log.jumpTo(day(1))).toEqual(['1 ClaimSkipped']);
  await expect(log.send(cmd('ResumeGrant', bobs))).rejects.toMatchObject(refusal('INVALID_ARGUMENT', 'not admitted'));
  expect(await log.send(cmd('EndGrant', bobs))).toEqual(['GrantEnded', 'ClaimWithdrawn']);
});
