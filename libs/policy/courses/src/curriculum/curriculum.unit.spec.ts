import { cmd, given } from '../../../../../test/support/given.js';

const [law, year] = [{ curriculum: 'law' }, { curriculum: 'year', parent: 'law' }];
const tree = [cmd('CreateCurriculum', law), cmd('CreateCurriculum', year)];
const teacher = { curriculum: 'year', user: 'ada', role: 'class_teacher' };
const link = { course: 'c', to: 'curriculum:year' };
const twelveLevels = Array.from({ length: 12 }, (_, n) =>
  cmd('CreateCurriculum', { curriculum: `k${n + 1}`, parent: n > 0 ? `k${n}` : undefined }),
);

it('creates an element of a curriculum', () =>
  given(cmd('CreateCurriculum', law))
    .when(cmd('CreateCurriculum', year))
    .thenRecords(
      [{ type: 'CurriculumCreated', data: year }],
      ['+ curriculum:year#tenant@tenant:t', '+ curriculum:year#parent@curriculum:law'],
    ));

it('refuses a thirteenth level', () =>
  given(twelveLevels)
    .when(cmd('CreateCurriculum', { curriculum: 'deep', parent: 'k12' }))
    .thenRefuses('FAILED_PRECONDITION', '13 levels deep'));

it('assigns and unassigns a role', () =>
  given(tree)
    .when(cmd('AssignCurriculumRole', teacher), cmd('UnassignCurriculumRole', teacher))
    .thenRecords(
      [
        { type: 'CurriculumRoleAssigned', data: teacher },
        { type: 'CurriculumRoleUnassigned', data: teacher },
      ],
      ['+ curriculum:year#class_teacher@user:ada', '- curriculum:year#class_teacher@user:ada'],
    ));

it('deletes a curriculum with its elements, their roles and their links', () =>
  given(tree, cmd('AssignCurriculumRole', teacher), cmd('CreateCourse', { course: 'c' }), cmd('LinkCourse', link))
    .when(cmd('DeleteCurriculum', law))
    .thenRecords(
      [
        { type: 'CourseUnlinked', data: link },
        { type: 'CurriculumRoleUnassigned', data: teacher },
        { type: 'CurriculumDeleted', data: year },
        { type: 'CurriculumDeleted', data: law },
      ],
      [
        '- course:c#curriculum@curriculum:year',
        '- curriculum:year#class_teacher@user:ada',
        '- curriculum:year#tenant@tenant:t',
        '- curriculum:year#parent@curriculum:law',
        '- curriculum:law#tenant@tenant:t',
      ],
    ));
