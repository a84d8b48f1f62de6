import { cmd, register } from '../../../support/tenant.js';
import { ADMINS, by, type Stage, undoable } from './cycle.js';

const user = 'ada';

export const directory = (): Stage => ({
  cast: ['powerful'],
  given: [
    register(user, 'powerful'),
    cmd('CreateUnit', { unit: 'u' }),
    cmd('CreateTeam', { team: 't', unit: 'u' }),
    cmd('CreateGroup', { group: 'g' }),
    // The top role of every area, none of which is `administer`.
    ['superuser', 'global_staff'].map((role) => cmd('AssignTenantRole', { user: 'powerful', role })),
    cmd('AssignOrganizationRole', { user: 'powerful', role: 'administrator' }),
    cmd('SetBaseRole', { user: 'powerful', role: 'admin' }),
    cmd('AssignManager', { user: 'powerful', of: 'unit:u' }),
  ],
  cycles: [
    [by(ADMINS, 'RegisterUser', { user: 'new' })],
    [by(ADMINS, 'DeactivateUser', { user }), by(ADMINS, 'ReactivateUser', { user })],
    undoable(ADMINS, 'AssignTenantRole', { user, role: 'tenant_admin' }),
    [
      by(ADMINS, 'CreateUnit', { unit: 'x', parent: 'u' }),
      by(ADMINS, 'MoveUnit', { unit: 'x' }),
      by(ADMINS, 'DeleteUnit', { unit: 'x' }),
    ],
    [
      by(ADMINS, 'CreateTeam', { team: 'x' }),
      by(ADMINS, 'MoveTeam', { team: 'x', unit: 'u' }),
      by(ADMINS, 'DeleteTeam', { team: 'x' }),
    ],
    [by(ADMINS, 'CreateGroup', { group: 'x' }), by(ADMINS, 'DeleteGroup', { group: 'x' })],
    undoable(ADMINS, 'AddUnitMember', { unit: 'u', user }),
    undoable(ADMINS, 'AddTeamMember', { team: 't', user }),
    undoable(ADMINS, 'AssignManager', { of: 'team:t', user }),
    undoable(ADMINS, 'AddGroupMember', { group: 'g', user }),
    undoable(`${ADMINS} powerful`, 'AddGroupMember', { group: 'tutorials_users', user }),
    undoable(ADMINS, 'AddGroupCoach', { group: 'g', user }),
    [by('system_admin:root', 'DeleteTenant')],
  ],
});

export const platform = (tenant: string): Stage => ({
  cast: ['system_admin:admin'],
  given: [],
  cycles: [
    [
      by('system_admin:root', 'AppointSystemAdmin', { systemAdmin: tenant }),
      by('system_admin:root', 'DismissSystemAdmin', { systemAdmin: tenant }),
    ],
  ],
});

export const founding = (): Stage => ({
  cast: ['system_admin:admin'],
  given: [],
  cycles: [[by('system_admin:root', 'CreateTenant', { admin: 'admin' })]],
});
