import { cmd, given } from '../../../../../test/support/given.js';

const c = { course: 'c' };
const inArts = { ...c, unit: 'arts' };
const admin = { role: 'admin', to: 'user:ada', on: 'studio_course:c' };
const editors = { role: 'editor', to: 'team:red', on: 'unit:arts' };
const createUnit = cmd('CreateUnit', { unit: 'arts' });

it('creates a studio course, with the user who creates it as its admin', () =>
  given(createUnit)
    .whenBy('user:ada', cmd('CreateStudioCourse', inArts))
    .thenRecords(
      [
        { type: 'StudioCourseCreated', data: inArts },
        { type: 'StudioRoleAssigned', data: admin },
      ],
      [
        '+ studio_course:c#tenant@tenant:t',
        '+ studio_course:c#unit@unit:arts',
        '+ studio_course:c#studio_admin@user:ada',
      ],
    ));

it('deletes a studio course with its roles', () =>
  given(cmd('CreateStudioCourse', c), cmd('AssignStudioRole', admin))
    .when(cmd('DeleteStudioCourse', c))
    .thenRecords(
      [
        { type: 'StudioRoleUnassigned', data: admin },
        { type: 'StudioCourseDeleted', data: c },
      ],
      ['- studio_course:c#studio_admin@user:ada', '- studio_course:c#tenant@tenant:t'],
    ));

it("assigns a role on a unit to a team's members, and unassigns it", () =>
  given(createUnit, cmd('CreateTeam', { team: 'red' }))
    .when(cmd('AssignStudioRole', editors), cmd('UnassignStudioRole', editors))
    .thenRecords(
      [
        { type: 'StudioRoleAssigned', data: editors },
        { type: 'StudioRoleUnassigned', data: editors },
      ],
      ['+ unit:arts#studio_editor@team:red#member', '- unit:arts#studio_editor@team:red#member'],
    ));

it('assigns no role on another tenant', () =>
  given()
    .when(cmd('AssignStudioRole', { ...admin, on: 'tenant:other' }))
    .thenRefuses('NOT_FOUND', '"tenant:other" does not exist'));

it('keeps its unit from being deleted', () =>
  given(createUnit, cmd('CreateStudioCourse', inArts))
    .when(cmd('DeleteUnit', { unit: 'arts' }))
    .thenRefuses('FAILED_PRECONDITION', 'in use by "studio_course:c"'));
