import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { chain } from '../matrices/matrix.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
const [folder, tutorial] = ['f', 't'];
const grant = (permission: string, to: string) => cmd('GrantTutorialPermission', { permission, to });
const lessons = (levels: number) =>
  chain('l', levels, (lesson, parent) => cmd('CreateLesson', { lesson, tutorial, parent }));
const approve = [
  cmd('ChangeFolderStatus', { folder, status: 'approved' }),
  cmd('ChangeTutorialStatus', { tutorial, status: 'approved' }),
];

tenantPerTest((tenant) =>
  (t = tenant).given(
    register('ada', 'bo'),
    cmd('AddGroupMember', { group: 'tutorials_users', user: 'bo' }),
    cmd('CreateFolder', { folder }),
    cmd('CreateTutorial', { tutorial, folder }),
  ),
);

describe('tutorials', () => {
  it('start as normal drafts that their creator administers', async () => {
    await expectEach(t, 'NO_OP', [
      cmd('ChangeFolderStatus', { folder, status: 'draft' }),
      cmd('ChangeTutorialStatus', { tutorial, status: 'draft' }),
      cmd('SetFolderVisibility', { folder, visibility: 'normal' }),
      cmd('SetTutorialVisibility', { tutorial, visibility: 'inherit' }),
    ]);
    await t.given(approve, grant('add_folder', 'user:ada'), grant('add_course', 'user:bo'));
    await t.as('user:ada', cmd('CreateFolder', { folder: 'own' }));
    await t.as('user:bo', cmd('CreateTutorial', { tutorial: 'own', folder }));
    expect(await t.subjects('folder:own', 'manage_access')).toEqual(['user:ada']);
    expect(await t.subjects('tutorial:own', 'manage_access')).toEqual(['user:bo']);
  });

  it('keep the built-in groups, whose grants can change', async () => {
    for (const group of ['tutorials_admin', 'tutorials_users']) {
      await expectEach(t, 'FAILED_PRECONDITION', [cmd('DeleteGroup', { group })]);
      await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateGroup', { group })]);
    }
    await t.given(approve, cmd('RevokeTutorialPermission', { permission: 'view_folder', to: 'group:tutorials_users' }));
    expect(await t.subjects('folder:f', 'view')).toEqual([]);
    expect(await t.subjects('tutorial:t', 'view')).toEqual(['user:bo']);
  });

  it('take the visibility, admins and system mark of the folder that they are in now', async () => {
    await t.given(
      approve,
      lessons(1),
      cmd('AddFolderAdmin', { folder, to: 'user:ada' }),
      cmd('CreateFolder', { folder: 'closed', visibility: 'protected' }),
      cmd('CreateFolder', { folder: 'system', system: true }),
      ['closed', 'system'].map((id) => cmd('ChangeFolderStatus', { folder: id, status: 'approved' })),
    );
    const readersAfter = async (command: object) => (await t.given(command), t.subjects('lesson:l1', 'view'));
    expect(await readersAfter(cmd('MoveTutorial', { tutorial, folder: 'closed' }))).toEqual([]);
    expect(await readersAfter(cmd('SetTutorialVisibility', { tutorial, visibility: 'normal' }))).toEqual(['user:bo']);
    expect(await readersAfter(cmd('MoveTutorial', { tutorial, folder: 'system' }))).toEqual([]);
    expect(await readersAfter(cmd('MoveTutorial', { tutorial, folder }))).toEqual(['user:ada', 'user:bo']);
    await expectEach(t, 'INVALID_ARGUMENT', [cmd('SetFolderVisibility', { folder, visibility: 'inherit' })]);
  });

  it('nest lessons 12 deep within one tutorial, and delete them with all below', async () => {
    await t.given(approve, lessons(12), cmd('CreateSection', { section: 's', lesson: 'l12' }));
    await expectEach(t, 'FAILED_PRECONDITION', [
      cmd('CreateLesson', { lesson: 'x', tutorial, parent: 'l12' }),
      [
        cmd('CreateTutorial', { tutorial: 'x', folder }),
        cmd('CreateLesson', { lesson: 'x', tutorial: 'x', parent: 'l1' }),
      ],
    ]);
    expect(await t.resources('user:bo', 'view', 'section')).toEqual(['section:s']);
    await t.given(cmd('DeleteLesson', { lesson: 'l2' }));
    expect(await t.resources('user:bo', 'view', 'lesson')).toEqual(['lesson:l1']);
    expect(await t.resources('user:bo', 'view', 'section')).toEqual([]);
  });

  it('have an enrollment only while the user is enrolled', async () => {
    const enrollment = { tutorial, user: 'ada' };
    await t.given(cmd('AddFolderAdmin', { folder, to: 'user:bo' }), cmd('EnrollInTutorial', enrollment));
    expect(await t.subjects('enrollment:t/ada', 'view')).toEqual(['user:ada', 'user:bo']);
    await t.as('user:bo', cmd('UnenrollFromTutorial', enrollment));
    expect(await t.subjects('enrollment:t/ada', 'view')).toEqual([]);
    await expectEach(t, 'NO_OP', [cmd('UnenrollFromTutorial', enrollment)]);
    await expectEach(t, 'PERMISSION_DENIED', [cmd('UnenrollFromTutorial', enrollment)], 'user:bo');
  });
});
