import { cmd, given } from '../../../../../test/support/given.js';

const toAda = { permission: 'add_folder', to: 'user:ada' };
const toUsers = { permission: 'view_lesson', to: 'group:tutorials_users' };

it('grants and revokes a permission', () =>
  given()
    .when(cmd('GrantTutorialPermission', toAda), cmd('RevokeTutorialPermission', toAda))
    .thenRecords(
      [
        { type: 'TutorialPermissionGranted', data: toAda },
        { type: 'TutorialPermissionRevoked', data: toAda },
      ],
      ['+ tenant:t#global_add_folder@user:ada', '- tenant:t#global_add_folder@user:ada'],
    ));

it('records nothing for what a built-in group starts with', () =>
  given().when(cmd('GrantTutorialPermission', toUsers)).thenRecordsNothing());

it('revokes from a built-in group', () =>
  given()
    .when(cmd('RevokeTutorialPermission', toUsers))
    .thenRecords(
      [{ type: 'TutorialPermissionRevoked', data: toUsers }],
      ['- tenant:t#global_view_lesson@group:tutorials_users#member'],
    ));

it('grants nothing to an unknown holder', () =>
  given()
    .when(cmd('GrantTutorialPermission', { ...toAda, to: 'team:none' }))
    .thenRefuses('NOT_FOUND', '"team:none" does not exist'));
