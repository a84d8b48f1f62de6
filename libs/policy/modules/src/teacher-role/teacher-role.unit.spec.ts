import { cmd, given } from '../../../../../test/support/given.js';

const helper = { role: 'helper', permissions: ['edit_content', 'view_stats'] };
const narrowed = { role: 'helper', permissions: ['view_stats'], description: 'Only looks' };
const [define, remove] = [cmd('DefineTeacherRole', helper), cmd('DeleteTeacherRole', { role: 'helper' })];
const inUse = [
  cmd('SetBaseRole', { user: 'ada', role: 'teacher' }),
  cmd('CreateModule', { module: 'm' }),
  cmd('AssignTeacherRole', { module: 'm', user: 'ada', role: 'helper' }),
];

it('defines a role', () =>
  given()
    .when(define)
    .thenRecords(
      [{ type: 'TeacherRoleDefined', data: helper }],
      [
        '+ teacher_role:helper#tenant@tenant:t',
        '+ teacher_role:helper#edit_content@user:*',
        '+ teacher_role:helper#view_stats@user:*',
      ],
    ));

it('replaces a role without touching its holders', () =>
  given(define, inUse)
    .when(cmd('DefineTeacherRole', narrowed))
    .thenRecords(
      [{ type: 'TeacherRoleDefined', data: narrowed, previous: helper }],
      ['- teacher_role:helper#edit_content@user:*'],
    ));

it('ignores the order of permissions', () =>
  given(define)
    .when(cmd('DefineTeacherRole', { ...helper, permissions: ['view_stats', 'edit_content'] }))
    .thenRecordsNothing());

it("keeps the owner's permissions", () =>
  given()
    .when(cmd('DefineTeacherRole', { ...helper, role: 'owner' }))
    .thenRefuses('FAILED_PRECONDITION', 'only its description'));

it('keeps view_student_data for personal tutors', () =>
  given()
    .when(cmd('DefineTeacherRole', { ...helper, role: 'personal_tutor' }))
    .thenRefuses('FAILED_PRECONDITION', 'keeps view_student_data'));

it('deletes a role', () =>
  given(define)
    .when(remove)
    .thenRecords(
      [{ type: 'TeacherRoleDeleted', data: helper }],
      [
        '- teacher_role:helper#tenant@tenant:t',
        '- teacher_role:helper#edit_content@user:*',
        '- teacher_role:helper#view_stats@user:*',
      ],
    ));

it('keeps a role that is in use', () =>
  given(define, inUse).when(remove).thenRefuses('FAILED_PRECONDITION', 'is in use'));

it('keeps a built-in role', () =>
  given()
    .when(cmd('DeleteTeacherRole', { role: 'owner' }))
    .thenRefuses('FAILED_PRECONDITION', 'is built in'));
