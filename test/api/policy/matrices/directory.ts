import { cmd, register } from '../../../support/tenant.js';
import { cellsOn, type Matrices, words } from './matrix.js';

const TENANT_ROLES = words('tenant_admin superuser global_staff course_creator');
const ORGANIZATION_ROLES = words(
  'administrator resource_manager principal author line_manager lesson_manager curriculum_manager',
);

/** Every area has permissions on the tenant, so they are all here. */
export const directory: Matrices = {
  'the platform and the tenant': (tenant) => {
    const people = [
      ...TENANT_ROLES,
      ...ORGANIZATION_ROLES,
      ...words('plain root unit_member unit_manager team_manager agent unit_administrator studio_admin'),
      ...words('teacher base_admin folder_adder folder_deleter tutorials_admin tutorials_user group_coach'),
    ];
    return {
      given: [
        register(...people),
        TENANT_ROLES.map((role) => cmd('AssignTenantRole', { user: role, role })),
        ORGANIZATION_ROLES.map((role) => cmd('AssignOrganizationRole', { user: role, role })),
        cmd('CreateUnit', { unit: 'u1' }),
        cmd('CreateTeam', { team: 't' }),
        cmd('AddUnitMember', { unit: 'u1', user: 'unit_member' }),
        cmd('AssignManager', { user: 'unit_manager', of: 'unit:u1' }),
        cmd('AssignManager', { user: 'team_manager', of: 'team:t' }),
        cmd('AddTeamMember', { team: 't', user: 'agent' }),
        cmd('AssignOrganizationRole', { user: 'unit_administrator', role: 'administrator', unit: 'u1' }),
        cmd('AssignStudioRole', { role: 'admin', to: 'user:studio_admin', on: tenant }),
        cmd('SetBaseRole', { user: 'teacher', role: 'teacher' }),
        cmd('SetBaseRole', { user: 'base_admin', role: 'admin' }),
        cmd('GrantTutorialPermission', { permission: 'add_folder', to: 'user:folder_adder' }),
        cmd('GrantTutorialPermission', { permission: 'delete_folder', to: 'user:folder_deleter' }),
        cmd('AddGroupMember', { group: 'tutorials_admin', user: 'tutorials_admin' }),
        cmd('AddGroupMember', { group: 'tutorials_users', user: 'tutorials_user' }),
        cmd('AddGroupCoach', { group: 'tutorials_admin', user: 'group_coach' }),
      ],
      cells: [
        ...cellsOn('platform:main', ['root', 'superuser'], {
          'system_admin:root': 'create_tenant view_system_admins manage_system_admins',
        }),
        ...cellsOn('platform:other', [], {}),
        ...cellsOn('tenant:other', [], {}),
        ...cellsOn(tenant, people, {
          'system_admin:root admin tenant_admin': 'enter_console administer',
          'system_admin:root': 'delete',
          'admin tenant_admin unit_manager team_manager agent': 'enter_quality',
          'administrator resource_manager author': 'create_course',
          'course_creator global_staff': 'create_studio_course',
          base_admin: 'enter_admin_pages',
          'base_admin teacher': 'create_module',
          'folder_adder tutorials_admin superuser': 'add_folder',
          'system_admin:root admin tenant_admin tutorials_admin superuser': 'manage_tutorial_groups',
        }),
      ],
    };
  },
};
