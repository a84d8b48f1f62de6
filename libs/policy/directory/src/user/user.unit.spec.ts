import { cmd, given } from '../../../../../test/support/given.js';

const ada = { user: 'ada' };
const [active, inactive] = [
  { ...ada, active: true },
  { ...ada, active: false },
];
const creator = { ...ada, role: 'course_creator' };
const secondAdmin = cmd('AssignTenantRole', { ...ada, role: 'tenant_admin' });
const demote = cmd('UnassignTenantRole', { user: 'admin', role: 'tenant_admin' });

it('registers a user, who is also a person', () =>
  given()
    .when(cmd('RegisterUser', { user: 'bo' }))
    .thenRecords(
      [{ type: 'UserRegistered', data: { user: 'bo', active: true } }],
      ['+ tenant:t#registered@user:bo', '+ person:bo#tenant@tenant:t', '+ person:bo#user@user:bo'],
    ));

it('deactivates a user, and leaves their roles', () =>
  given(cmd('AssignTenantRole', creator))
    .when(cmd('DeactivateUser', ada))
    .thenRecords([{ type: 'UserDeactivated', data: inactive, previous: active }], ['+ tenant:t#deactivated@user:ada']));

it('reactivates a user', () =>
  given(cmd('DeactivateUser', ada))
    .when(cmd('ReactivateUser', ada))
    .thenRecords([{ type: 'UserReactivated', data: active, previous: inactive }], ['- tenant:t#deactivated@user:ada']));

it('does not reactivate by registering again', () =>
  given(cmd('DeactivateUser', ada)).when(cmd('RegisterUser', ada)).thenRecordsNothing());

it('assigns and unassigns a tenant role', () =>
  given()
    .when(cmd('AssignTenantRole', creator), cmd('UnassignTenantRole', creator))
    .thenRecords(
      [
        { type: 'TenantRoleAssigned', data: creator },
        { type: 'TenantRoleUnassigned', data: creator },
      ],
      ['+ tenant:t#course_creator@user:ada', '- tenant:t#course_creator@user:ada'],
    ));

it('keeps the last admin active', () =>
  given()
    .when(cmd('DeactivateUser', { user: 'admin' }))
    .thenRefuses('FAILED_PRECONDITION', 'the last active tenant_admin'));

it('does not count a deactivated admin as another', () =>
  given(secondAdmin, cmd('DeactivateUser', ada))
    .when(demote)
    .thenRefuses('FAILED_PRECONDITION', 'the last active tenant_admin'));

it('lets no admin demote themself', () =>
  given(secondAdmin).whenBy('user:admin', demote).thenRefuses('FAILED_PRECONDITION', 'is the actor'));

it('lets no admin deactivate themself', () =>
  given(secondAdmin).whenBy('user:ada', cmd('DeactivateUser', ada)).thenRefuses('FAILED_PRECONDITION', 'is the actor'));
