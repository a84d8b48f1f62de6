import { NO_DRIFT, reconcile } from '../operations/support.js';
import { eventually } from '../support/eventually.js';
import { cmd, register, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { answer, enroll, grantsOf, idOf, inDays, inMs, listed, plus, reach, school, unenroll } from './support.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it).given(school()));

const views = (user: string, more?: object) => answer(tenant, `user:${user}`, 'view', 'course:x', more);
const viewersAt = async (at: string) =>
  (await tenant.call('/v1/history/lookup/subjects', { resource: 'course:x', permission: 'view', at })).subjects;

describe('starts and ends', () => {
  it('take effect by themselves, and are in the log at their instant', async () => {
    const at = inMs(2500);
    await tenant.given(
      enroll('ada', { endsAt: at }),
      enroll('bob', { startsAt: at }),
      enroll('cy'),
      cmd('DeactivateUser', { user: 'cy', startsAt: at }),
    );
    await reach(at);
    for (const user of ['ada', 'cy']) expect(await views(user, { consistency: 'fast' })).not.toBe(true);
    await eventually(async () => expect(await tenant.subjects('course:x', 'view')).toEqual(['user:bob']));

    const { events } = await tenant.call('/v1/events', { filter: { since: at, until: at } });
    expect(
      events
        .filter(({ keyId }) => keyId === 'scheduler')
        .map(({ type }) => type)
        .sort(),
    ).toEqual([
      'ClaimEnded',
      'ClaimStarted',
      'CourseRoleAssigned',
      'CourseRoleUnassigned',
      'ScheduledChangeMade',
      'UserDeactivated',
    ]);
    expect([await viewersAt(plus(at, -1)), await viewersAt(at)]).toEqual([['user:ada', 'user:cy'], ['user:bob']]);
    expect((await reconcile(tenant.target, 'verify', { tenant: tenant.id })).drift[tenant.id]).toMatchObject(NO_DRIFT);
  });

  it('are done before a command that arrives at that moment, and its actor is judged without them', async () => {
    const at = inMs(1500);
    await tenant.given(enroll('ada', { role: 'owner', endsAt: at }), enroll('bob', { role: 'owner', startsAt: at }));
    await reach(at);
    const outcomes = ['ada', 'bob'].map((user) => tenant.outcome(`user:${user}`, enroll('cy')));
    expect(await Promise.all(outcomes)).toEqual(['PERMISSION_DENIED', 'OK']);
  });
});

describe('ListGrants', () => {
  it('gives each claim with its source and its dates in UTC', async () => {
    await tenant.call('/v1/commands', { source: 'sis', commands: [enroll('ada')] });
    expect((await grantsOf(tenant, { subject: 'user:ada' }))[0].claims).toEqual([
      { claim: '', source: 'sis', startsAt: '', endsAt: '' },
    ]);
    await tenant.given(enroll('ada', { claim: 'e17', endsAt: '2999-07-01T00:00:00+02:00' }));
    expect(await tenant.call('/v1/grants', { resource: 'course:x' })).toEqual({
      grants: [
        {
          id: expect.any(String),
          subject: 'user:ada',
          role: 'participant',
          resource: 'course:x',
          state: 'active',
          via: '',
          claims: [
            { claim: 'e17', source: '', startsAt: '', endsAt: '2999-06-30T22:00:00.000Z' },
            { claim: '', source: 'sis', startsAt: '', endsAt: '' },
          ],
        },
      ],
      scheduled: [],
      nextPageToken: '',
    });
  });

  it.each([{}, { startsAt: inDays(1) }])('names every kind of grant from both ends, given %j', async (terms) => {
    await tenant.given(
      ['unit', 'team', 'group', 'curriculum', 'module', 'tag', 'folder'].map((type) =>
        cmd(`Create${type[0].toUpperCase()}${type.slice(1)}`, { [type]: 'a' }),
      ),
      cmd('CreateTutorial', { tutorial: 'a', folder: 'a' }),
      cmd('SetBaseRole', { user: 'ada', role: 'teacher' }),
    );
    const [user, to] = ['ada', 'user:ada'];
    const grants: [string, string, object][] = [
      ['user:ada course_creator TENANT', 'AssignTenantRole', { user, role: 'course_creator' }],
      ['user:ada member unit:a', 'AddUnitMember', { unit: 'a', user }],
      ['user:ada member team:a', 'AddTeamMember', { team: 'a', user }],
      ['user:ada manager team:a', 'AssignManager', { of: 'team:a', user }],
      ['user:ada member group:a', 'AddGroupMember', { group: 'a', user }],
      ['user:ada coach group:a', 'AddGroupCoach', { group: 'a', user }],
      ['user:ada author TENANT', 'AssignOrganizationRole', { user, role: 'author' }],
      ['user:ada principal unit:a', 'AssignOrganizationRole', { user, role: 'principal', unit: 'a' }],
      ['team:a coach course:x', 'AssignCourseRole', { course: 'x', role: 'coach', to: 'team:a' }],
      ['curriculum:a curriculum course:x', 'LinkCourse', { course: 'x', to: 'curriculum:a' }],
      ['user:ada class_teacher curriculum:a', 'AssignCurriculumRole', { curriculum: 'a', user, role: 'class_teacher' }],
      ['group:a staff TENANT', 'AssignStudioRole', { role: 'staff', to: 'group:a', on: tenant.ref }],
      ['user:ada tutor tag:a', 'AssignTag', { tag: 'a', user, as: 'tutor' }],
      ['user:ada student tag:a', 'AssignTag', { tag: 'a', user, as: 'student' }],
      ['user:ada student module:a', 'EnrollStudent', { module: 'a', user }],
      ['user:ada owner module:a', 'AssignTeacherRole', { module: 'a', user, role: 'owner' }],
      ['user:ada add_folder TENANT', 'GrantTutorialPermission', { permission: 'add_folder', to }],
      ['user:ada admin folder:a', 'AddFolderAdmin', { folder: 'a', to }],
      ['user:ada team folder:a', 'AddFolderTeamMember', { folder: 'a', to }],
      ['unit:a unit folder:a', 'AddFolderUnit', { folder: 'a', unit: 'a' }],
      ['user:ada admin tutorial:a', 'AddTutorialAdmin', { tutorial: 'a', to }],
      ['user:ada enrolled tutorial:a', 'EnrollInTutorial', { tutorial: 'a', user }],
    ];
    await tenant.given(grants.map(([, type, fields]) => cmd(type, { ...fields, ...terms })));
    const ids = [];
    for (const line of grants.map(([line]) => line.replace('TENANT', tenant.ref))) {
      const [subject, role, resource] = line.split(' ');
      for (const filter of [{ subject }, { resource }])
        expect(await listed(tenant, filter)).toContain(`${line} ${'startsAt' in terms ? 'pending' : 'active'}`);
      ids.push(await idOf(tenant, subject, resource, role));
    }
    await tenant.given(ids.map((grant) => cmd('EndGrant', { grant })));
    expect(await listed(tenant, { subject: 'user:ada' })).toEqual([]);
  });

  it('leaves out the grants of a group that the user has yet to join, and pages in order', async () => {
    await tenant.given(
      ['now', 'later'].flatMap((group) => [cmd('CreateGroup', { group }), enroll('', { to: `group:${group}` })]),
      cmd('AddGroupMember', { group: 'now', user: 'ada' }),
      cmd('AddGroupMember', { group: 'later', user: 'ada', startsAt: inDays(1) }),
    );
    const first = await tenant.call('/v1/grants', { subject: 'user:ada', pageSize: 2 });
    const second = await tenant.call('/v1/grants', {
      subject: 'user:ada',
      pageSize: 2,
      pageToken: first.nextPageToken,
    });
    expect([first, second].map((page) => page.grants.map((it) => `${it.subject} ${it.resource}`))).toEqual([
      ['group:now course:x', 'user:ada group:later'],
      ['user:ada group:now'],
    ]);
    expect(second.nextPageToken).toBe('');
  });

  it('gives the changes that wait, until they are cancelled', async () => {
    const startsAt = inDays(1);
    await tenant.given(cmd('ChangeCourseStatus', { course: 'x', status: 'finished', startsAt }));
    const scheduled = async () => (await tenant.call('/v1/grants', { resource: 'course:x' })).scheduled;
    expect(await scheduled()).toEqual([
      { resource: 'course:x', command: 'ChangeCourseStatus', status: 'finished', startsAt },
    ]);
    await tenant.given(cmd('CancelScheduled', { resource: 'course:x' }));
    expect(await scheduled()).toEqual([]);
  });

  it.each([{}, { subject: 'ada' }, { resource: 'curse:x' }, { subject: 'user:ada', pageToken: 'x' }])(
    'refuses %j',
    async (filter) => {
      expect((await tenant.send('/v1/grants', filter)).error.code).toBe('INVALID_ARGUMENT');
    },
  );
});

describe('an actor', () => {
  it('cannot reach a stronger teacher role by way of dates, claims or its id', async () => {
    const teach = (user: string, role: string, terms = {}) =>
      cmd('AssignTeacherRole', { module: 'm', user, role, ...terms });
    await tenant.given(
      ['ada', 'bob', 'cy'].map((user) => cmd('SetBaseRole', { user, role: 'teacher' })),
      cmd('CreateModule', { module: 'm' }),
      cmd('DefineTeacherRole', { role: 'clerk', permissions: ['enroll_teachers'] }),
      teach('ada', 'clerk', { endsAt: inDays(1) }),
      teach('bob', 'owner', { claim: 'c', startsAt: inDays(1) }),
      teach('cy', 'owner'),
    );
    const [pending, suspended] = [
      await idOf(tenant, 'user:bob', 'module:m'),
      await idOf(tenant, 'user:cy', 'module:m'),
    ];
    await tenant.given(cmd('SuspendGrant', { grant: suspended }));
    const attempts = [
      teach('ada', 'clerk'),
      teach('bob', 'clerk', { startsAt: inDays(2) }),
      teach('cy', 'clerk'),
      cmd('UnassignTeacherRole', { module: 'm', user: 'bob', claim: 'c' }),
      cmd('SuspendGrant', { grant: pending }),
      cmd('EndGrant', { grant: pending }),
      cmd('ResumeGrant', { grant: suspended }),
      cmd('EndGrant', { grant: 'nothing' }),
    ];
    for (const attempt of attempts)
      expect([attempt, await tenant.outcome('user:ada', attempt)]).toEqual([attempt, 'PERMISSION_DENIED']);
    await tenant.given(cmd('EndGrant', { grant: pending }));
    expect(await tenant.outcome('user:ada', teach('bob', 'clerk', { startsAt: inDays(2) }))).toBe('OK');
  });

  it('who may only add enrollments cannot shorten one, and one who may delete them can end a pending one', async () => {
    const join = (terms = {}) => cmd('EnrollInTutorial', { tutorial: 't', user: 'cy', ...terms });
    await tenant.given(
      cmd('CreateFolder', { folder: 'f' }),
      cmd('CreateTutorial', { tutorial: 't', folder: 'f' }),
      cmd('GrantTutorialPermission', { permission: 'add_enrollment', to: 'user:ada' }),
      cmd('GrantTutorialPermission', { permission: 'delete_enrollment', to: 'user:bob' }),
      join({ endsAt: inDays(2) }),
    );
    const outcomes = [];
    for (const terms of [{ endsAt: inDays(-1) }, { endsAt: inDays(1) }, { startsAt: inDays(1) }, { endsAt: inDays(3) }])
      outcomes.push(await tenant.outcome('user:ada', join(terms)));
    expect(outcomes).toEqual(['PERMISSION_DENIED', 'PERMISSION_DENIED', 'PERMISSION_DENIED', 'OK']);
    await tenant.given(join({ startsAt: inDays(1) }));
    const leave = cmd('UnenrollFromTutorial', { tutorial: 't', user: 'cy' });
    expect([await tenant.outcome('user:ada', leave), await tenant.outcome('user:bob', leave)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
    expect(await listed(tenant, { resource: 'tutorial:t' })).toEqual([]);
  });

  it('is judged when sending, so a change still happens after they have lost the right', async () => {
    await tenant.given(register('dee'), enroll('dee', { role: 'owner' }), enroll('ada'));
    const change = cmd('ChangeCourseStatus', { course: 'x', status: 'review', startsAt: inMs(2000) });
    expect(await tenant.outcome('user:ada', change)).toBe('PERMISSION_DENIED');
    await tenant.as('user:dee', change, unenroll('dee', { role: 'owner' }));
    await eventually(async () => expect(await views('ada')).toBe(false));
  });
});
