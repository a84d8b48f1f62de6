import { cmd, given } from '../../../../../test/support/given.js';

const [student, teacher, admin] = ['student', 'teacher', 'admin'].map((role) => ({ user: 'ada', role }));
const owner = { module: 'm', user: 'ada', role: 'owner' };
const tutor = { tag: 'g', user: 'ada', as: 'tutor' };
const teachingAndTutoring = [
  cmd('SetBaseRole', teacher),
  cmd('CreateModule', { module: 'm' }),
  cmd('AssignTeacherRole', owner),
  cmd('CreateTag', { tag: 'g' }),
  cmd('AssignTag', tutor),
  cmd('AssignTag', { ...tutor, as: 'student' }),
];

it('starts everyone as a student', () => given().when(cmd('SetBaseRole', student)).thenRecordsNothing());

it('makes a student a teacher', () =>
  given()
    .when(cmd('SetBaseRole', teacher))
    .thenRecords([{ type: 'BaseRoleSet', data: teacher }], ['+ tenant:t#base_teacher@user:ada']));

it('makes a teacher an admin, who goes on teaching', () =>
  given(teachingAndTutoring)
    .when(cmd('SetBaseRole', admin))
    .thenRecords(
      [{ type: 'BaseRoleSet', data: admin, previous: teacher }],
      ['- tenant:t#base_teacher@user:ada', '+ tenant:t#base_admin@user:ada'],
    ));

it('ends the teaching and tutoring of a teacher who becomes a student', () =>
  given(teachingAndTutoring)
    .when(cmd('SetBaseRole', student))
    .thenRecords(
      [
        {
          type: 'TeacherRoleUnassigned',
          data: owner,
          derived: [{ type: 'TeachingEnded', data: { module: 'm', role: 'owner', count: 1 } }],
        },
        { type: 'TagUnassigned', data: tutor },
        { type: 'BaseRoleSet', data: student, previous: teacher },
      ],
      [
        '- teaching:m/owner#teacher@user:ada',
        '- module:m#teaching@teaching:m/owner',
        '- teaching:m/owner#role@teacher_role:owner',
        '- tag:g#tutor@user:ada',
        '- tenant:t#base_teacher@user:ada',
      ],
    ));
