import { cmd, given } from '../../../../../test/support/given.js';

const m = { module: 'm' };
const ada = { ...m, user: 'ada' };
const [owner, helper] = ['owner', 'helper'].map((role) => ({ ...ada, role }));
const teaching = (role: string) => ({ ...m, role, count: 1 });
const create = cmd('CreateModule', m);
const promote = cmd('SetBaseRole', { user: 'ada', role: 'teacher' });
const owned = [promote, create, cmd('AssignTeacherRole', owner)];
const tagged = [cmd('CreateTag', { tag: 'g' }), cmd('AssignTag', { tag: 'g', user: 'ada', as: 'student' })];

it('creates a module, owned by the user who creates it', () =>
  given(promote)
    .whenBy('user:ada', create)
    .thenRecords(
      [
        { type: 'ModuleCreated', data: m },
        { type: 'TeacherRoleAssigned', data: owner, derived: [{ type: 'TeachingCounted', data: teaching('owner') }] },
      ],
      [
        '+ module:m#tenant@tenant:t',
        '+ module:m#tutor_role@teacher_role:personal_tutor',
        '+ teaching:m/owner#teacher@user:ada',
        '+ module:m#teaching@teaching:m/owner',
        '+ teaching:m/owner#role@teacher_role:owner',
      ],
    ));

it('enrolls a student, who brings their tags', () =>
  given(create, tagged)
    .when(cmd('EnrollStudent', ada))
    .thenRecords(
      [
        {
          type: 'StudentEnrolled',
          data: ada,
          derived: [{ type: 'TagInModuleCounted', data: { ...m, tag: 'g', count: 1 } }],
        },
      ],
      [
        '+ module:m#student@user:ada',
        '+ module_student:m/ada#module@module:m',
        '+ module_student:m/ada#student@person:ada',
        '+ module:m#tag@tag:g',
      ],
    ));

it('unenrolls a student', () =>
  given(create, cmd('EnrollStudent', ada))
    .when(cmd('UnenrollStudent', ada))
    .thenRecords(
      [{ type: 'StudentUnenrolled', data: ada }],
      [
        '- module:m#student@user:ada',
        '- module_student:m/ada#module@module:m',
        '- module_student:m/ada#student@person:ada',
      ],
    ));

it("replaces a teacher's role with a new one", () =>
  given(owned, cmd('DefineTeacherRole', { role: 'helper', permissions: [] }))
    .when(cmd('AssignTeacherRole', helper))
    .thenRecords(
      [
        {
          type: 'TeacherRoleAssigned',
          data: helper,
          previous: owner,
          derived: [
            { type: 'TeachingEnded', data: teaching('owner') },
            { type: 'TeachingCounted', data: teaching('helper') },
          ],
        },
      ],
      [
        '- teaching:m/owner#teacher@user:ada',
        '- module:m#teaching@teaching:m/owner',
        '- teaching:m/owner#role@teacher_role:owner',
        '+ teaching:m/helper#teacher@user:ada',
        '+ module:m#teaching@teaching:m/helper',
        '+ teaching:m/helper#role@teacher_role:helper',
      ],
    ));

it('unassigns whichever role a teacher has', () =>
  given(owned)
    .when(cmd('UnassignTeacherRole', ada))
    .thenRecords(
      [{ type: 'TeacherRoleUnassigned', data: owner, derived: [{ type: 'TeachingEnded', data: teaching('owner') }] }],
      [
        '- teaching:m/owner#teacher@user:ada',
        '- module:m#teaching@teaching:m/owner',
        '- teaching:m/owner#role@teacher_role:owner',
      ],
    ));

it('gives no student a teacher role', () =>
  given(create).when(cmd('AssignTeacherRole', owner)).thenRefuses('FAILED_PRECONDITION', 'is a student'));

it('does not assign personal_tutor', () =>
  given(promote, create)
    .when(cmd('AssignTeacherRole', { ...ada, role: 'personal_tutor' }))
    .thenRefuses('FAILED_PRECONDITION', 'cannot be assigned'));

it('deletes a module with its enrollments', () =>
  given(create, cmd('EnrollStudent', ada))
    .when(cmd('DeleteModule', m))
    .thenRecords(
      [
        { type: 'StudentUnenrolled', data: ada },
        { type: 'ModuleDeleted', data: m },
      ],
      [
        '- module:m#student@user:ada',
        '- module_student:m/ada#module@module:m',
        '- module_student:m/ada#student@person:ada',
        '- module:m#tenant@tenant:t',
        '- module:m#tutor_role@teacher_role:personal_tutor',
      ],
    ));
