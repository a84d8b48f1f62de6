import { cmd, given } from '../../../../../test/support/given.js';

const f = { folder: 'f' };
const fresh = { ...f, status: 'draft', visibility: 'normal', system: false };
const special = { ...f, visibility: 'protected', system: true };
const ada = { ...f, to: 'user:ada' };
const arts = { ...f, unit: 'arts' };
const create = cmd('CreateFolder', f);
const tutorial = { tutorial: 'x', ...f, status: 'draft', visibility: 'inherit', system: false };

it('creates a draft folder, with the user who creates it as an admin', () =>
  given()
    .whenBy('user:ada', create)
    .thenRecords(
      [
        { type: 'FolderCreated', data: fresh },
        { type: 'FolderAdminAdded', data: ada },
      ],
      ['+ folder:f#tenant@tenant:t', '+ folder:f#draft@user:*', '+ folder:f#admin@user:ada'],
    ));

it('creates a protected system folder', () =>
  given()
    .when(cmd('CreateFolder', special))
    .thenRecords(
      [{ type: 'FolderCreated', data: { ...fresh, ...special } }],
      [
        '+ folder:f#tenant@tenant:t',
        '+ folder:f#draft@user:*',
        '+ folder:f#protected@user:*',
        '+ folder:f#system@user:*',
      ],
    ));

it('swaps one status for another', () =>
  given(create)
    .when(cmd('ChangeFolderStatus', { ...f, status: 'approved' }))
    .thenRecords(
      [{ type: 'FolderStatusChanged', data: { ...fresh, status: 'approved' }, previous: fresh }],
      ['- folder:f#draft@user:*', '+ folder:f#approved@user:*'],
    ));

it('protects a folder', () =>
  given(create)
    .when(cmd('SetFolderVisibility', { ...f, visibility: 'protected' }))
    .thenRecords(
      [{ type: 'FolderVisibilitySet', data: { ...fresh, visibility: 'protected' }, previous: fresh }],
      ['+ folder:f#protected@user:*'],
    ));

it('adds and removes an admin', () =>
  given(create)
    .when(cmd('AddFolderAdmin', ada), cmd('RemoveFolderAdmin', ada))
    .thenRecords(
      [
        { type: 'FolderAdminAdded', data: ada },
        { type: 'FolderAdminRemoved', data: ada },
      ],
      ['+ folder:f#admin@user:ada', '- folder:f#admin@user:ada'],
    ));

it('adds and removes a team member', () =>
  given(create)
    .when(cmd('AddFolderTeamMember', ada), cmd('RemoveFolderTeamMember', ada))
    .thenRecords(
      [
        { type: 'FolderTeamMemberAdded', data: ada },
        { type: 'FolderTeamMemberRemoved', data: ada },
      ],
      ['+ folder:f#team@user:ada', '- folder:f#team@user:ada'],
    ));

it('adds and removes a unit', () =>
  given(create, cmd('CreateUnit', { unit: 'arts' }))
    .when(cmd('AddFolderUnit', arts), cmd('RemoveFolderUnit', arts))
    .thenRecords(
      [
        { type: 'FolderUnitAdded', data: arts },
        { type: 'FolderUnitRemoved', data: arts },
      ],
      ['+ folder:f#unit@unit:arts', '- folder:f#unit@unit:arts'],
    ));

it('deletes a folder with its admins and tutorials', () =>
  given(create, cmd('CreateTutorial', { tutorial: 'x', ...f }), cmd('AddFolderAdmin', ada))
    .when(cmd('DeleteFolder', f))
    .thenRecords(
      [
        { type: 'FolderAdminRemoved', data: ada },
        { type: 'TutorialDeleted', data: tutorial },
        { type: 'FolderDeleted', data: fresh },
      ],
      [
        '- folder:f#admin@user:ada',
        '- tutorial:x#tenant@tenant:t',
        '- tutorial:x#folder@folder:f',
        '- tutorial:x#draft@user:*',
        '- folder:f#tenant@tenant:t',
        '- folder:f#draft@user:*',
      ],
    ));
