import { cmd, given } from '../../../../../test/support/given.js';

const everywhere = { user: 'ada', role: 'author' };
const inArts = { ...everywhere, unit: 'arts' };
const createUnit = cmd('CreateUnit', { unit: 'arts' });

it('assigns and unassigns a role on the tenant', () =>
  given()
    .when(cmd('AssignOrganizationRole', everywhere), cmd('UnassignOrganizationRole', everywhere))
    .thenRecords(
      [
        { type: 'OrganizationRoleAssigned', data: everywhere },
        { type: 'OrganizationRoleUnassigned', data: everywhere },
      ],
      ['+ tenant:t#author@user:ada', '- tenant:t#author@user:ada'],
    ));

it('assigns and unassigns a role on a unit', () =>
  given(createUnit)
    .when(cmd('AssignOrganizationRole', inArts), cmd('UnassignOrganizationRole', inArts))
    .thenRecords(
      [
        { type: 'OrganizationRoleAssigned', data: inArts },
        { type: 'OrganizationRoleUnassigned', data: inArts },
      ],
      ['+ unit:arts#author@user:ada', '- unit:arts#author@user:ada'],
    ));

it('keeps a role on a unit apart from that on the tenant', () =>
  given(createUnit, cmd('AssignOrganizationRole', inArts))
    .when(cmd('UnassignOrganizationRole', everywhere))
    .thenRecordsNothing());

it('lets no admin give up a role', () =>
  given(cmd('AssignOrganizationRole', everywhere))
    .whenBy('user:ada', cmd('UnassignOrganizationRole', everywhere))
    .thenRefuses('FAILED_PRECONDITION', 'is the actor'));
