// Nobody gains, gives or takes more than they hold, with one command or with several in a batch.
import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
tenantPerTest((tenant) => (t = tenant).given(register('eve', 'ada', 'olga')));

const deniedToEve = (...batches: (object | object[])[]) => expectEach(t, 'PERMISSION_DENIED', batches, 'user:eve');
const allowedToEve = (...batches: (object | object[])[]) => expectEach(t, 'OK', batches, 'user:eve');

describe('a teacher with enroll_teachers', () => {
  const module = 'm';
  const define = (role: string, ...permissions: string[]) => cmd('DefineTeacherRole', { role, permissions });
  const assign = (user: string, role: string) => cmd('AssignTeacherRole', { module, user, role });
  const unassign = (user: string) => cmd('UnassignTeacherRole', { module, user });

  beforeEach(() =>
    t.given(
      ['eve', 'ada', 'olga'].map((user) => cmd('SetBaseRole', { user, role: 'teacher' })),
      cmd('CreateModule', { module }),
      [define('clerk', 'enroll_teachers', 'view_stats'), define('analyst', 'view_stats')],
      [assign('eve', 'clerk'), assign('olga', 'owner')],
    ),
  );

  it('gives and takes only roles within their own', async () => {
    await deniedToEve(assign('ada', 'owner'), assign('olga', 'analyst'), unassign('olga'));
    await allowedToEve(assign('ada', 'analyst'), assign('ada', 'clerk'), unassign('ada'));
    await expectEach(t, 'NOT_FOUND', [assign('ada', 'unknown')], 'user:eve');
  });

  it('is told which permissions they lack', async () => {
    await t.given(define('editor', 'view_stats', 'edit_content'));
    await expect(t.as('user:eve', assign('ada', 'editor'))).rejects.toThrow('(edit_content) on module:m');
  });

  it('does not get round that by what they hold on another module', async () => {
    await t.as('user:eve', cmd('CreateModule', { module: 'own' }));
    await deniedToEve(assign('ada', 'owner'));
  });

  it('cannot, as a tutor, open the data of all students to anyone', async () => {
    await t.given(
      unassign('eve'),
      [
        define('personal_tutor', 'view_student_data', 'enroll_teachers', 'view_stats'),
        define('all', 'view_student_data'),
      ],
      [cmd('CreateTag', { tag: 't' }), cmd('EnrollStudent', { module, user: 'admin' })],
      cmd('AssignTag', { tag: 't', user: 'eve', as: 'tutor' }),
      cmd('AssignTag', { tag: 't', user: 'admin', as: 'student' }),
    );
    await deniedToEve(assign('ada', 'all'));
    await allowedToEve(assign('ada', 'analyst'));
  });

  it('is judged on a role both as it was and as the batch has defined it', async () => {
    await t.given(cmd('AssignTenantRole', { user: 'eve', role: 'tenant_admin' }), define('editor', 'edit_content'));
    await deniedToEve(
      [define('analyst', 'moderate_submissions'), assign('ada', 'analyst')],
      [define('new', 'edit_content'), assign('ada', 'new')],
      [define('editor'), assign('ada', 'editor'), define('editor', 'edit_content')],
    );
    await allowedToEve([define('new', 'view_stats'), assign('ada', 'new')]);
  });
});

describe('moving a course', () => {
  const author = (unit?: string) => cmd('AssignOrganizationRole', { user: 'eve', role: 'author', unit });
  const move = (course: string, unit?: string) => cmd('MoveCourse', { course, unit });

  it('needs create_course where it is, in a unit or in none', async () => {
    await t.given(
      ['law', 'arts'].map((unit) => cmd('CreateUnit', { unit })),
      [cmd('CreateCourse', { course: 'in', unit: 'law' }), cmd('CreateCourse', { course: 'out' })],
      ['in', 'out'].map((course) => cmd('AssignCourseRole', { course, role: 'owner', to: 'user:eve' })),
      author('arts'),
    );
    await deniedToEve(move('in', 'arts'), move('out', 'arts'), move('unknown', 'arts'));
    await t.given(author('law'));
    await allowedToEve(move('in', 'arts'));
    await deniedToEve(move('out', 'arts'), move('in'));
    await t.given(author());
    await allowedToEve(move('out', 'arts'), move('in'));
  });
});

describe('within a batch of tutorial commands', () => {
  const to = 'user:eve';
  const lessonIn = (tutorial: string, lesson = 'l') => cmd('CreateLesson', { lesson, tutorial });
  const deleteLesson = cmd('DeleteLesson', { lesson: 'l' });
  const section = cmd('CreateSection', { section: 's', lesson: 'l' });

  // Eve is an admin of the folder `own`. In `foreign` she may only add tutorials and lessons.
  beforeEach(() =>
    t.given(
      ['own', 'second', 'foreign'].map((folder) => cmd('CreateFolder', { folder })),
      ['own', 'second'].map((folder) => cmd('AddFolderAdmin', { folder, to })),
      cmd('AddFolderTeamMember', { folder: 'foreign', to }),
      cmd('ChangeFolderStatus', { folder: 'foreign', status: 'approved' }),
      cmd('CreateTutorial', { tutorial: 'mine', folder: 'own' }),
      cmd('CreateTutorial', { tutorial: 'theirs', folder: 'foreign' }),
      cmd('ChangeTutorialStatus', { tutorial: 'theirs', status: 'approved' }),
      [lessonIn('mine'), lessonIn('mine', 'outer')],
      cmd('CreateLesson', { lesson: 'inner', tutorial: 'mine', parent: 'outer' }),
      ['add_lesson', 'add_course'].map((permission) => cmd('GrantTutorialPermission', { permission, to })),
    ),
  );

  it('rights on a deleted thing do not pass to a new one with its id', async () => {
    const batch = [deleteLesson, lessonIn('theirs'), section];
    await expect(t.as('user:eve', batch)).rejects.toThrow(
      'PERMISSION_DENIED: commands[2] (CreateSection): actor "user:eve" needs change on lesson:l; this batch deletes "lesson:l"',
    );
    await allowedToEve(batch.slice(0, 2));
  });

  it('rights end on all that goes with a deleted thing', async () => {
    await deniedToEve(
      [cmd('DeleteTutorial', { tutorial: 'mine' }), lessonIn('theirs'), section],
      [cmd('DeleteFolder', { folder: 'own' }), lessonIn('theirs'), section],
      [cmd('DeleteLesson', { lesson: 'outer' }), lessonIn('theirs', 'inner'), { ...section, lesson: 'inner' }],
    );
  });

  it('rights end on an enrollment, whose id is made of two', async () => {
    const fields = { tutorial: 'theirs', user: 'eve' };
    const [enroll, unenroll] = [cmd('EnrollInTutorial', fields), cmd('UnenrollFromTutorial', fields)];
    await allowedToEve(enroll, [unenroll, enroll]);
    await deniedToEve([unenroll, enroll, unenroll]);
  });

  it('rights last until the deletion, and on everything else', async () => {
    await allowedToEve([section, deleteLesson, lessonIn('mine'), cmd('DeleteLesson', { lesson: 'outer' })]);
  });

  it('a tutorial leaves only a folder that the actor manages, wherever the batch has put it', async () => {
    const move = (folder: string) => cmd('MoveTutorial', { tutorial: 'mine', folder });
    await deniedToEve([move('foreign'), move('second')]);
    await allowedToEve([move('second'), move('foreign')]);
  });

  it('a denial comes before the refusal of any command, and otherwise the first refusal counts', async () => {
    const [exists, unknown] = [lessonIn('mine', 'outer'), { ...lessonIn('mine', 'x'), parent: 'unknown' }];
    await deniedToEve([deleteLesson, section], [deleteLesson, exists, section], [unknown, deleteLesson, section]);
    await expectEach(t, 'ALREADY_EXISTS', [[deleteLesson, exists, unknown]], 'user:eve');
    await expectEach(t, 'NOT_FOUND', [[deleteLesson, section]]);
  });
});

describe('rights end with the thing in every area:', () => {
  it('a module, though not those that the actor has on the tenant', async () => {
    const module = 'm';
    await t.given(cmd('SetBaseRole', { user: 'eve', role: 'admin' }), cmd('CreateModule', { module }));
    await allowedToEve([
      cmd('DeleteModule', { module }),
      cmd('CreateModule', { module }),
      cmd('EnrollStudent', { module, user: 'ada' }),
    ]);
  });

  it('a quality record', async () => {
    const record = { kind: 'report', id: 'r' };
    const [create, remove] = [
      cmd('CreateQualityRecord', { ...record, about: 'ada' }),
      cmd('DeleteQualityRecord', record),
    ];
    await t.given(create);
    await expectEach(t, 'PERMISSION_DENIED', [[remove, create, remove]], 'user:admin');
  });

  it('a course', async () => {
    const course = { course: 'c' };
    await t.given(cmd('AssignOrganizationRole', { user: 'eve', role: 'administrator' }));
    await t.given(cmd('CreateCourse', course), cmd('TrashCourse', course));
    await deniedToEve([cmd('PurgeCourse', course), cmd('CreateCourse', course), cmd('RestoreCourse', course)]);
  });

  it('a unit', async () => {
    const unit = { unit: 'u' };
    await t.given(cmd('CreateUnit', unit), cmd('AssignOrganizationRole', { user: 'admin', role: 'author', ...unit }));
    const batch = [cmd('DeleteUnit', unit), cmd('CreateUnit', unit), cmd('CreateCourse', { course: 'c', ...unit })];
    await expectEach(t, 'PERMISSION_DENIED', [batch], 'user:admin');
  });

  it('the tenant', async () => {
    await expectEach(t, 'PERMISSION_DENIED', [[cmd('DeleteTenant'), ...register('bo')]], 'system_admin:root');
  });
});

describe('a member of tutorials_admin', () => {
  const ada = (type: string, group: string) => cmd(type, { group, user: 'ada' });
  beforeEach(() => t.given(cmd('AddGroupMember', { group: 'tutorials_admin', user: 'eve' })));

  it('manages the members of the two standard groups, but no coaches and no other group', async () => {
    await t.given(cmd('CreateGroup', { group: 'other' }));
    for (const group of ['tutorials_admin', 'tutorials_users']) {
      await allowedToEve(ada('AddGroupMember', group), ada('RemoveGroupMember', group));
      await deniedToEve(ada('AddGroupCoach', group), cmd('DeleteGroup', { group }));
    }
    await deniedToEve(ada('AddGroupMember', 'other'), ada('RemoveGroupMember', 'other'));
  });

  it('does not while deactivated', async () => {
    await t.given(cmd('DeactivateUser', { user: 'eve' }));
    await deniedToEve(ada('AddGroupMember', 'tutorials_users'));
  });
});
