import { cmd, given } from '../../../../../test/support/given.js';

const red = { team: 'red' };
const inArts = { ...red, unit: 'arts' };
const member = { ...red, user: 'ada' };
const agent = (count: number) => ({ user: 'ada', count });
const createUnit = cmd('CreateUnit', { unit: 'arts' });
const teamWithAda = [cmd('CreateTeam', red), cmd('AddTeamMember', member)];

it('creates a team in a unit', () =>
  given(createUnit)
    .when(cmd('CreateTeam', inArts))
    .thenRecords([{ type: 'TeamCreated', data: inArts }], ['+ team:red#tenant@tenant:t', '+ team:red#unit@unit:arts']));

it('moves a team out of its unit', () =>
  given(createUnit, cmd('CreateTeam', inArts))
    .when(cmd('MoveTeam', red))
    .thenRecords([{ type: 'TeamMoved', data: red, previous: inArts }], ['- team:red#unit@unit:arts']));

it('makes a user an agent with their first team', () =>
  given(cmd('CreateTeam', red))
    .when(cmd('AddTeamMember', member))
    .thenRecords(
      [{ type: 'TeamMemberAdded', data: member, derived: [{ type: 'AgentRoleCounted', data: agent(1) }] }],
      ['+ team:red#member@user:ada', '+ person:ada#team@team:red', '+ tenant:t#agent@user:ada'],
    ));

it('keeps them an agent while they have another', () =>
  given(teamWithAda, cmd('CreateTeam', { team: 'blue' }), cmd('AddTeamMember', { team: 'blue', user: 'ada' }))
    .when(cmd('RemoveTeamMember', member))
    .thenRecords(
      [
        {
          type: 'TeamMemberRemoved',
          data: member,
          derived: [{ type: 'AgentRoleCounted', data: agent(1), previous: agent(2) }],
        },
      ],
      ['- team:red#member@user:ada', '- person:ada#team@team:red'],
    ));

it('lets no admin leave a team', () =>
  given(teamWithAda)
    .whenBy('user:ada', cmd('RemoveTeamMember', member))
    .thenRefuses('FAILED_PRECONDITION', 'is the actor'));

it('lets an admin delete a team that they are in', () =>
  given(teamWithAda)
    .whenBy('user:ada', cmd('DeleteTeam', red))
    .thenRecords(
      [
        { type: 'TeamMemberRemoved', data: member, derived: [{ type: 'AgentRoleEnded', data: agent(1) }] },
        { type: 'TeamDeleted', data: red },
      ],
      [
        '- team:red#member@user:ada',
        '- person:ada#team@team:red',
        '- tenant:t#agent@user:ada',
        '- team:red#tenant@tenant:t',
      ],
    ));
