import { cmd, given } from '../../../../../test/support/given.js';

const choir = { group: 'choir', builtIn: false };
const create = cmd('CreateGroup', { group: 'choir' });
const ada = { group: 'choir', user: 'ada' };
const grant = { permission: 'add_folder', to: 'group:choir' };

it('creates a group', () =>
  given()
    .when(create)
    .thenRecords([{ type: 'GroupCreated', data: choir }], ['+ group:choir#tenant@tenant:t']));

it('refuses an id in use', () =>
  given(create).when(create).thenRefuses('ALREADY_EXISTS', '"group:choir" already exists'));

it('adds and removes a member', () =>
  given(create)
    .when(cmd('AddGroupMember', ada), cmd('RemoveGroupMember', ada))
    .thenRecords(
      [
        { type: 'GroupMemberAdded', data: ada },
        { type: 'GroupMemberRemoved', data: ada },
      ],
      ['+ group:choir#member@user:ada', '- group:choir#member@user:ada'],
    ));

it('adds and removes a coach', () =>
  given(create)
    .when(cmd('AddGroupCoach', ada), cmd('RemoveGroupCoach', ada))
    .thenRecords(
      [
        { type: 'GroupCoachAdded', data: ada },
        { type: 'GroupCoachRemoved', data: ada },
      ],
      ['+ group:choir#coach@user:ada', '- group:choir#coach@user:ada'],
    ));

it('records nothing for a member who is there, or a coach who is not', () =>
  given(create, cmd('AddGroupMember', ada))
    .when(cmd('AddGroupMember', ada), cmd('RemoveGroupCoach', ada))
    .thenRecordsNothing());

it('deletes a group with its members and what it was granted', () =>
  given(create, cmd('AddGroupMember', ada), cmd('GrantTutorialPermission', grant))
    .when(cmd('DeleteGroup', { group: 'choir' }))
    .thenRecords(
      [
        { type: 'GroupMemberRemoved', data: ada },
        { type: 'TutorialPermissionRevoked', data: grant },
        { type: 'GroupDeleted', data: choir },
      ],
      [
        '- group:choir#member@user:ada',
        '- tenant:t#global_add_folder@group:choir#member',
        '- group:choir#tenant@tenant:t',
      ],
    ));

it('keeps a built-in group', () =>
  given()
    .when(cmd('DeleteGroup', { group: 'tutorials_users' }))
    .thenRefuses('FAILED_PRECONDITION', 'is built in'));
