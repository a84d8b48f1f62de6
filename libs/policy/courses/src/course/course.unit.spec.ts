import { cmd, given } from '../../../../../test/support/given.js';

const c = { course: 'c' };
const fresh = { ...c, status: 'preparation', open: false, guests: false, clearances: [] };
const trashed = { ...fresh, status: 'trash' };
const owner = { ...c, role: 'owner', to: 'user:ada' };
const coaches = { ...c, role: 'coach', to: 'group:g' };
const link = { ...c, to: 'group:g' };
const access = { ...c, open: true, guests: true, clearances: ['copy'] };
const [create, trash] = [cmd('CreateCourse', c), cmd('TrashCourse', c)];
const createGroup = cmd('CreateGroup', { group: 'g' });

it('creates a course in preparation, owned by the user who creates it', () =>
  given()
    .whenBy('user:ada', create)
    .thenRecords(
      [
        { type: 'CourseCreated', data: fresh },
        { type: 'CourseRoleAssigned', data: owner },
      ],
      [
        '+ course:c#tenant@tenant:t',
        '+ course:c#preparation@user:*',
        '+ course:c#preparation@guest:*',
        '+ course:c#owner@user:ada',
      ],
    ));

it('gives a course from a system of record no owner', () =>
  given()
    .when(create)
    .thenRecords(
      [{ type: 'CourseCreated', data: fresh }],
      ['+ course:c#tenant@tenant:t', '+ course:c#preparation@user:*', '+ course:c#preparation@guest:*'],
    ));

it('moves a course into a unit', () =>
  given(create, cmd('CreateUnit', { unit: 'u' }))
    .when(cmd('MoveCourse', { ...c, unit: 'u' }))
    .thenRecords(
      [{ type: 'CourseMoved', data: { ...fresh, unit: 'u' }, previous: fresh }],
      ['+ course:c#unit@unit:u'],
    ));

it('swaps one status for another', () =>
  given(create)
    .when(cmd('ChangeCourseStatus', { ...c, status: 'review' }))
    .thenRecords(
      [{ type: 'CourseStatusChanged', data: { ...fresh, status: 'review' }, previous: fresh }],
      [
        '- course:c#preparation@user:*',
        '- course:c#preparation@guest:*',
        '+ course:c#review@user:*',
        '+ course:c#review@guest:*',
      ],
    ));

it('changes no status into the trash', () =>
  given(create)
    .when(cmd('ChangeCourseStatus', { ...c, status: 'trash' }))
    .thenRefuses('FAILED_PRECONDITION', 'send TrashCourse'));

it('changes no status out of the trash', () =>
  given(create, trash)
    .when(cmd('ChangeCourseStatus', { ...c, status: 'review' }))
    .thenRefuses('FAILED_PRECONDITION', 'send RestoreCourse'));

it('trashes a course, and keeps its roles', () =>
  given(create, cmd('AssignCourseRole', owner))
    .when(trash)
    .thenRecords(
      [{ type: 'CourseTrashed', data: trashed, previous: fresh }],
      [
        '- course:c#preparation@user:*',
        '- course:c#preparation@guest:*',
        '+ course:c#trash@user:*',
        '+ course:c#trash@guest:*',
      ],
    ));

it('restores a course to finished', () =>
  given(create, trash)
    .when(cmd('RestoreCourse', c))
    .thenRecords(
      [{ type: 'CourseRestored', data: { ...fresh, status: 'finished' }, previous: trashed }],
      [
        '- course:c#trash@user:*',
        '- course:c#trash@guest:*',
        '+ course:c#finished@user:*',
        '+ course:c#finished@guest:*',
      ],
    ));

it('restores only from the trash', () =>
  given(create).when(cmd('RestoreCourse', c)).thenRefuses('FAILED_PRECONDITION', 'is not in the trash'));

it('purges a course with its roles', () =>
  given(create, cmd('AssignCourseRole', owner), trash)
    .when(cmd('PurgeCourse', c))
    .thenRecords(
      [
        { type: 'CourseRoleUnassigned', data: owner },
        { type: 'CoursePurged', data: trashed },
      ],
      [
        '- course:c#owner@user:ada',
        '- course:c#tenant@tenant:t',
        '- course:c#trash@user:*',
        '- course:c#trash@guest:*',
      ],
    ));

it('purges only from the trash', () =>
  given(create).when(cmd('PurgeCourse', c)).thenRefuses('FAILED_PRECONDITION', 'is not in the trash'));

it('opens a course to users, guests and authors', () =>
  given(create)
    .when(cmd('SetCourseAccess', access))
    .thenRecords(
      [{ type: 'CourseAccessSet', data: { ...fresh, ...access }, previous: fresh }],
      ['+ course:c#open@tenant:t#registered', '+ course:c#guests@guest:*', '+ course:c#copy_clearance@user:*'],
    ));

it("assigns a role to a group's members, and unassigns it", () =>
  given(create, createGroup)
    .when(cmd('AssignCourseRole', coaches), cmd('UnassignCourseRole', coaches))
    .thenRecords(
      [
        { type: 'CourseRoleAssigned', data: coaches },
        { type: 'CourseRoleUnassigned', data: coaches },
      ],
      ['+ course:c#coach@group:g#member', '- course:c#coach@group:g#member'],
    ));

it('links and unlinks a group', () =>
  given(create, createGroup)
    .when(cmd('LinkCourse', link), cmd('UnlinkCourse', link))
    .thenRecords(
      [
        { type: 'CourseLinked', data: link },
        { type: 'CourseUnlinked', data: link },
      ],
      ['+ course:c#group@group:g', '- course:c#group@group:g'],
    ));
