import { cmd, given } from '../../../../../test/support/given.js';

const [arts, latin] = [{ unit: 'arts' }, { unit: 'latin', parent: 'arts' }];
const tree = [cmd('CreateUnit', arts), cmd('CreateUnit', latin)];
const member = { unit: 'arts', user: 'ada' };
const manager = { user: 'ada', of: 'unit:arts' };
const managerRole = { user: 'ada', count: 1 };
const twelveLevels = Array.from({ length: 12 }, (_, n) =>
  cmd('CreateUnit', { unit: `u${n + 1}`, parent: n > 0 ? `u${n}` : undefined }),
);

it('creates a unit, linked to its parent both ways', () =>
  given(cmd('CreateUnit', arts))
    .when(cmd('CreateUnit', latin))
    .thenRecords(
      [{ type: 'UnitCreated', data: latin }],
      ['+ unit:latin#tenant@tenant:t', '+ unit:latin#parent@unit:arts', '+ unit:arts#child@unit:latin'],
    ));

it('moves a unit to the top', () =>
  given(tree)
    .when(cmd('MoveUnit', { unit: 'latin' }))
    .thenRecords(
      [{ type: 'UnitMoved', data: { unit: 'latin' }, previous: latin }],
      ['- unit:latin#parent@unit:arts', '- unit:arts#child@unit:latin'],
    ));

it('refuses a cycle', () =>
  given(tree)
    .when(cmd('MoveUnit', { unit: 'arts', parent: 'latin' }))
    .thenRefuses('FAILED_PRECONDITION', 'or lies below it'));

it('refuses a thirteenth level', () =>
  given(twelveLevels)
    .when(cmd('CreateUnit', { unit: 'deep', parent: 'u12' }))
    .thenRefuses('FAILED_PRECONDITION', '13 levels deep'));

it('keeps a unit that has another in it', () =>
  given(tree).when(cmd('DeleteUnit', arts)).thenRefuses('FAILED_PRECONDITION', 'in use by "unit:latin"'));

it('deletes a unit after its memberships', () =>
  given(cmd('CreateUnit', arts), cmd('AddUnitMember', member))
    .when(cmd('DeleteUnit', arts))
    .thenRecords(
      [
        { type: 'UnitMemberRemoved', data: member },
        { type: 'UnitDeleted', data: arts },
      ],
      ['- unit:arts#member@user:ada', '- unit:arts#tenant@tenant:t'],
    ));

it('adds and removes a member', () =>
  given(tree)
    .when(cmd('AddUnitMember', member), cmd('RemoveUnitMember', member))
    .thenRecords(
      [
        { type: 'UnitMemberAdded', data: member },
        { type: 'UnitMemberRemoved', data: member },
      ],
      ['+ unit:arts#member@user:ada', '- unit:arts#member@user:ada'],
    ));

it('makes a user a manager while they manage something', () =>
  given(tree)
    .when(cmd('AssignManager', manager), cmd('UnassignManager', manager))
    .thenRecords(
      [
        { type: 'ManagerAssigned', data: manager, derived: [{ type: 'ManagerRoleCounted', data: managerRole }] },
        { type: 'ManagerUnassigned', data: manager, derived: [{ type: 'ManagerRoleEnded', data: managerRole }] },
      ],
      [
        '+ unit:arts#manager@user:ada',
        '+ tenant:t#manager@user:ada',
        '- unit:arts#manager@user:ada',
        '- tenant:t#manager@user:ada',
      ],
    ));

it('lets no admin give up a managership', () =>
  given(tree, cmd('AssignManager', manager))
    .whenBy('user:ada', cmd('UnassignManager', manager))
    .thenRefuses('FAILED_PRECONDITION', 'is the actor'));
