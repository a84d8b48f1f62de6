import { cmd, given } from '../../../../../test/support/given.js';

const x = { tutorial: 'x' };
const fresh = { ...x, folder: 'f', status: 'draft', visibility: 'inherit', system: false };
const special = { ...x, folder: 'f', visibility: 'normal', system: true };
const ada = { ...x, to: 'user:ada' };
const lesson = { lesson: 'l', ...x };
const folders = ['f', 'g'].map((folder) => cmd('CreateFolder', { folder }));
const create = cmd('CreateTutorial', { ...x, folder: 'f' });

it('creates a draft tutorial, with the user who creates it as an admin', () =>
  given(folders)
    .whenBy('user:ada', create)
    .thenRecords(
      [
        { type: 'TutorialCreated', data: fresh },
        { type: 'TutorialAdminAdded', data: ada },
      ],
      [
        '+ tutorial:x#tenant@tenant:t',
        '+ tutorial:x#folder@folder:f',
        '+ tutorial:x#draft@user:*',
        '+ tutorial:x#admin@user:ada',
      ],
    ));

it('creates a system tutorial with a visibility of its own', () =>
  given(folders)
    .when(cmd('CreateTutorial', special))
    .thenRecords(
      [{ type: 'TutorialCreated', data: { ...fresh, ...special } }],
      [
        '+ tutorial:x#tenant@tenant:t',
        '+ tutorial:x#folder@folder:f',
        '+ tutorial:x#draft@user:*',
        '+ tutorial:x#normal@user:*',
        '+ tutorial:x#system@user:*',
      ],
    ));

it('moves a tutorial', () =>
  given(folders, create)
    .when(cmd('MoveTutorial', { ...x, folder: 'g' }))
    .thenRecords(
      [{ type: 'TutorialMoved', data: { ...fresh, folder: 'g' }, previous: fresh }],
      ['- tutorial:x#folder@folder:f', '+ tutorial:x#folder@folder:g'],
    ));

it('swaps one status for another', () =>
  given(folders, create)
    .when(cmd('ChangeTutorialStatus', { ...x, status: 'expired' }))
    .thenRecords(
      [{ type: 'TutorialStatusChanged', data: { ...fresh, status: 'expired' }, previous: fresh }],
      ['- tutorial:x#draft@user:*', '+ tutorial:x#expired@user:*'],
    ));

it("goes back to its folder's visibility", () =>
  given(folders, create, cmd('SetTutorialVisibility', { ...x, visibility: 'protected' }))
    .when(cmd('SetTutorialVisibility', { ...x, visibility: 'inherit' }))
    .thenRecords(
      [{ type: 'TutorialVisibilitySet', data: fresh, previous: { ...fresh, visibility: 'protected' } }],
      ['- tutorial:x#protected@user:*'],
    ));

it('adds and removes an admin', () =>
  given(folders, create)
    .when(cmd('AddTutorialAdmin', ada), cmd('RemoveTutorialAdmin', ada))
    .thenRecords(
      [
        { type: 'TutorialAdminAdded', data: ada },
        { type: 'TutorialAdminRemoved', data: ada },
      ],
      ['+ tutorial:x#admin@user:ada', '- tutorial:x#admin@user:ada'],
    ));

it('deletes a tutorial with its lessons', () =>
  given(folders, create, cmd('CreateLesson', lesson))
    .when(cmd('DeleteTutorial', x))
    .thenRecords(
      [
        { type: 'LessonDeleted', data: lesson },
        { type: 'TutorialDeleted', data: fresh },
      ],
      [
        '- lesson:l#tutorial@tutorial:x',
        '- tutorial:x#tenant@tenant:t',
        '- tutorial:x#folder@folder:f',
        '- tutorial:x#draft@user:*',
      ],
    ));
