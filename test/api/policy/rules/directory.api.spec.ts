import { cmd, register, tenantPerTest, TestTenant } from '../../../support/tenant.js';
import { chain } from '../matrices/matrix.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
tenantPerTest((tenant) => (t = tenant).given(register('ada', 'bo')));

const adminRole = (user: string) => ({ user, role: 'tenant_admin' });
const units = (name: string, levels: number) =>
  chain(name, levels, (unit, parent) => cmd('CreateUnit', { unit, parent }));

describe('every command', () => {
  it('is refused for a bad field first, then for its actor, then for the state', async () => {
    const unknownTeam = cmd('AddTeamMember', { team: 'unknown', user: 'ada' });
    await expectEach(t, 'INVALID_ARGUMENT', [[unknownTeam, cmd('CreateTeam', { team: '' })]], 'user:ada');
    await expectEach(t, 'PERMISSION_DENIED', [unknownTeam, cmd('DeactivateUser', { user: 'admin' })], 'user:ada');
    await expectEach(t, 'PERMISSION_DENIED', [[unknownTeam, cmd('CreateCourse', { course: 'c' })]], 'user:admin');
    await expectEach(t, 'NOT_FOUND', [unknownTeam], 'user:admin');
  });

  it('is NOT_FOUND for what is unknown, and a no-op for what is already so', async () => {
    const member = { team: 't', user: 'ada' };
    await t.given(cmd('CreateTeam', { team: 't' }), cmd('AddTeamMember', member));
    await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateTeam', { team: 't' }), cmd('CreateTenant', { admin: 'bo' })]);
    await expectEach(t, 'NOT_FOUND', [
      cmd('DeleteTeam', { team: 'unknown' }),
      cmd('RemoveTeamMember', { team: 't', user: 'unknown' }),
      cmd('MoveTeam', { team: 't', unit: 'unknown' }),
      cmd('AssignManager', { user: 'ada', of: 'unit:t' }),
      cmd('ReactivateUser', { user: 'unknown' }),
    ]);
    await expectEach(t, 'NO_OP', [
      cmd('AddTeamMember', member),
      cmd('RemoveTeamMember', { team: 't', user: 'bo' }),
      cmd('MoveTeam', { team: 't' }),
      cmd('RegisterUser', { user: 'ada' }),
      cmd('ReactivateUser', { user: 'ada' }),
      cmd('DismissSystemAdmin', { systemAdmin: 'unknown' }),
    ]);
  });

  it('is judged on the state before its batch', async () => {
    const batch = [
      cmd('AssignOrganizationRole', { user: 'admin', role: 'author' }),
      cmd('CreateCourse', { course: 'c' }),
    ];
    await expectEach(t, 'PERMISSION_DENIED', [batch], 'user:admin');
    await expectEach(t, 'OK', batch, 'user:admin');
  });
});

describe('users and admins', () => {
  it('keeps a deactivated user out, as an actor too, even if registered again', async () => {
    await t.given(cmd('AssignTenantRole', adminRole('ada')), cmd('DeactivateUser', { user: 'ada' }));
    await expectEach(t, 'NO_OP', [cmd('RegisterUser', { user: 'ada' }), cmd('DeactivateUser', { user: 'ada' })]);
    await expectEach(t, 'PERMISSION_DENIED', [cmd('ReactivateUser', { user: 'ada' })], 'user:ada');
    expect(await t.permissions('user:ada', t.ref)).toEqual([]);
  });

  it('lets only a fellow admin take anything from an admin', async () => {
    const held: [string, string, object][] = [
      ['AssignTenantRole', 'UnassignTenantRole', { role: 'superuser' }],
      ['AssignOrganizationRole', 'UnassignOrganizationRole', { role: 'author' }],
      ['AssignOrganizationRole', 'UnassignOrganizationRole', { role: 'principal', unit: 'u1' }],
      ['AssignManager', 'UnassignManager', { of: 'unit:u1' }],
      ['AssignManager', 'UnassignManager', { of: 'team:t' }],
      ['AddTeamMember', 'RemoveTeamMember', { team: 't' }],
      ['AssignTenantRole', 'UnassignTenantRole', { role: 'tenant_admin' }],
    ];
    await t.given(
      units('u', 1),
      cmd('CreateTeam', { team: 't' }),
      held.map(([give, , fields]) => cmd(give, { user: 'ada', ...fields })),
    );
    const takings = [
      ...held.map(([, take, fields]) => cmd(take, { user: 'ada', ...fields })),
      cmd('DeactivateUser', { user: 'ada' }),
    ];
    await expectEach(t, 'FAILED_PRECONDITION', takings, 'user:ada');
    await expectEach(t, 'NO_OP', [cmd('UnassignTenantRole', { user: 'ada', role: 'global_staff' })], 'user:ada');
    await expectEach(t, 'OK', takings, 'user:admin');
  });

  it('keeps the last active admin, whoever asks', async () => {
    await t.given(cmd('AssignTenantRole', adminRole('ada')), cmd('DeactivateUser', { user: 'ada' }));
    const oustings = [cmd('UnassignTenantRole', adminRole('admin')), cmd('DeactivateUser', { user: 'admin' })];
    await expectEach(t, 'FAILED_PRECONDITION', oustings);
    await expectEach(t, 'FAILED_PRECONDITION', oustings, 'system_admin:root');
    await expectEach(t, 'OK', [
      cmd('UnassignTenantRole', adminRole('ada')),
      [cmd('AssignTenantRole', adminRole('bo')), oustings],
    ]);
    expect(await t.subjects(t.ref, 'enter_quality')).toEqual(['user:bo']);
  });

  it('keeps one admin when all are removed at the same moment', async () => {
    await t.given(['ada', 'bo'].map((user) => cmd('AssignTenantRole', adminRole(user))));
    const outcomes = await Promise.all([
      t.outcome(undefined, cmd('DeactivateUser', { user: 'admin' })),
      t.outcome(undefined, cmd('UnassignTenantRole', adminRole('ada'))),
      t.outcome(undefined, cmd('DeactivateUser', { user: 'bo' })),
    ]);
    expect(outcomes.sort()).toEqual(['FAILED_PRECONDITION', 'OK', 'OK']);
    expect(await t.subjects(t.ref, 'enter_quality')).toHaveLength(1);
  });

  it('gives a system admin every tenant until another dismisses them', async () => {
    const [appoint, dismiss] = ['Appoint', 'Dismiss'].map((verb) => cmd(`${verb}SystemAdmin`, { systemAdmin: t.id }));
    const subject = `system_admin:${t.id}`;
    await t.given(appoint!);
    expect(await t.permissions(subject, t.ref)).toEqual([
      'administer',
      'delete',
      'enter_console',
      'manage_tutorial_groups',
    ]);
    await expectEach(t, 'FAILED_PRECONDITION', [dismiss!], subject);
    await t.as('system_admin:root', dismiss!);
    expect(await t.permissions(subject, t.ref)).toEqual([]);
    await expectEach(t, 'PERMISSION_DENIED', [appoint!, cmd('CreateGroup', { group: 'g' })], subject);
  });

  it('ends a deleted tenant for good', async () => {
    await t.given(cmd('DeleteTenant'));
    for (const subject of ['user:admin', 'system_admin:root']) expect(await t.permissions(subject, t.ref)).toEqual([]);
    await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateTenant', { admin: 'admin' })]);
    await expectEach(t, 'NOT_FOUND', [cmd('RegisterUser', { user: 'ada' }), cmd('DeleteTenant')]);
  });
});

describe('units', () => {
  it('refuse cycles and a 13th level, counting what a moved unit brings along', async () => {
    await t.given(units('u', 12), units('v', 3));
    await expectEach(t, 'FAILED_PRECONDITION', [
      cmd('CreateUnit', { unit: 'x', parent: 'u12' }),
      cmd('MoveUnit', { unit: 'v1', parent: 'v1' }),
      cmd('MoveUnit', { unit: 'v1', parent: 'v3' }),
      cmd('MoveUnit', { unit: 'v1', parent: 'u10' }),
    ]);
    await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateUnit', { unit: 'u1', parent: 'u12' })]);
    await expectEach(t, 'OK', [cmd('MoveUnit', { unit: 'v1', parent: 'u9' })]);
  });

  it('cannot be deleted while something is in them, even in the trash', async () => {
    const unit = 'u1';
    await t.given(units('u', 1));
    const contents = [
      cmd('CreateUnit', { unit: 'x', parent: unit }),
      cmd('CreateTeam', { team: 'x', unit }),
      [cmd('CreateCourse', { course: 'x', unit }), cmd('TrashCourse', { course: 'x' })],
      cmd('CreateStudioCourse', { course: 'x', unit }),
    ];
    await expectEach(
      t,
      'FAILED_PRECONDITION',
      contents.map((content) => [content, cmd('DeleteUnit', { unit })]),
    );
    await expectEach(t, 'OK', [[cmd('AddUnitMember', { unit, user: 'ada' }), cmd('DeleteUnit', { unit })]]);
  });

  it('count members upward as the tree now stands, and never through a team', async () => {
    await t.given(
      units('u', 3),
      cmd('CreateFolder', { folder: 'f' }),
      cmd('ChangeFolderStatus', { folder: 'f', status: 'approved' }),
      cmd('AddFolderUnit', { folder: 'f', unit: 'u2' }),
      cmd('AddUnitMember', { unit: 'u3', user: 'ada' }),
      cmd('AddUnitMember', { unit: 'u1', user: 'admin' }),
      cmd('CreateTeam', { team: 't', unit: 'u2' }),
      cmd('AddTeamMember', { team: 't', user: 'bo' }),
    );
    expect(await t.subjects('folder:f', 'view')).toEqual(['user:ada']);
    await t.given(cmd('MoveUnit', { unit: 'u3', parent: 'u1' }));
    expect(await t.subjects('folder:f', 'view')).toEqual([]);
  });
});
