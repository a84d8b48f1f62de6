import { cmd, givenWith } from '../../../../../test/support/given.js';
import { add, boardTypes, create, remove } from '../../../../../test/support/notice-boards.js';

const world = [create('board:b'), cmd('CreateTeam', { team: 'x' }), cmd('CreateGroup', { group: 'g' })];
const given = (...history: object[]) => givenWith(boardTypes())(world, ...history);
const team = { resource: 'board:b', relation: 'editor', to: 'team:x', via: 'member' };

it('takes the one subject set of a type where the plain object is not admitted', () =>
  given()
    .when(add('board:b', 'editor', 'team:x'))
    .thenRecords([{ type: 'RelationAdded', data: team }], ['+ board:b#editor@team:x#member']));

it('knows the set by either spelling', async () => {
  const added = given(add('board:b', 'editor', 'team:x', 'member'));
  await added.when(add('board:b', 'editor', 'team:x')).thenRecordsNothing();
  await added
    .when(remove('board:b', 'editor', 'team:x'))
    .thenRecords([{ type: 'RelationRemoved', data: team }], ['- board:b#editor@team:x#member']);
});

it('removes nothing that is not there', () =>
  given(add('board:b', 'editor', 'group:g', 'coach'))
    .when(remove('board:b', 'editor', 'group:g', 'member'))
    .thenRecordsNothing());

it('ends with the bundled thing that it leads to', () =>
  given(add('board:b', 'editor', 'team:x'))
    .when(cmd('DeleteTeam', { team: 'x' }))
    .thenRecords(
      [
        { type: 'RelationRemoved', data: team },
        { type: 'TeamDeleted', data: { team: 'x' } },
      ],
      ['- board:b#editor@team:x#member', '- team:x#tenant@tenant:t'],
    ));

it('takes any guest for all guests', () =>
  given()
    .when(add('board:b', 'visitor', 'guest:someone'))
    .thenRecords(
      [{ type: 'RelationAdded', data: { resource: 'board:b', relation: 'visitor', to: 'guest:*' } }],
      ['+ board:b#visitor@guest:*'],
    ));

it('links a user to the tenant with their first own relation', () =>
  given()
    .when(add('user:ada', 'mentor', 'user:admin'))
    .thenRecords(
      [
        {
          type: 'RelationAdded',
          data: { resource: 'user:ada', relation: 'mentor', to: 'user:admin' },
          derived: [{ type: 'ExtendedUserCounted', data: { user: 'ada', count: 1 } }],
        },
      ],
      ['+ user:ada#mentor@user:admin', '+ user:ada#tenant@tenant:t'],
    ));

it.each([
  [add('board:b', 'editor', 'user:nobody'), 'NOT_FOUND', '"user:nobody" does not exist'],
  [add('board:b', 'editor', 'user:*'), 'NOT_FOUND', '"user:*" does not exist'],
  [add('board:b', 'editor', 'group:g'), 'INVALID_ARGUMENT', 'set via to one of member, coach'],
  [add('board:b', 'editor', 'team:x', 'manager'), 'INVALID_ARGUMENT', 'valid: user, team#member, group#member'],
  [add('board:b', 'banned', 'team:x'), 'INVALID_ARGUMENT', 'is not admitted by banned; valid: user'],
  [add('board:b', 'editer', 'user:ada'), 'INVALID_ARGUMENT', 'is unknown; valid: editor'],
  [add('board:b', 'view', 'user:ada'), 'INVALID_ARGUMENT', 'is a permission'],
  [add('board:b', 'public', 'user:ada'), 'INVALID_ARGUMENT', 'use SetFlag'],
  [add('board:b', 'live', 'user:ada'), 'INVALID_ARGUMENT', 'use ChangeResourceStatus'],
  [add('board:b', 'parent', 'board:b'), 'INVALID_ARGUMENT', 'MoveResource'],
  [remove('board:b', 'tenant', 'tenant:t'), 'INVALID_ARGUMENT', 'Hallpass fills it'],
  [add('course:c', 'owner', 'user:ada'), 'INVALID_ARGUMENT', 'use AssignCourseRole or UnassignCourseRole'],
  [add('tenant:t', 'agent', 'user:ada'), 'INVALID_ARGUMENT', 'follows from other commands'],
  [add('platform:main', 'system_admin', 'user:ada'), 'INVALID_ARGUMENT', 'cannot name a platform'],
] as const)('refuses %j', (command, code, message) => given().when(command).thenRefuses(code, message));
