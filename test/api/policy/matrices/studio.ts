import { cmd, register } from '../../../support/tenant.js';
import { cellsOn, chain, type Matrices, words } from './matrix.js';

/** What each role adds to those before it. */
const ADDS = {
  auditor: `view_course view_course_updates view_pages_and_resources view_files view_grading_settings view_checklists
    view_course_team view_schedule view_details`,
  editor: `edit_course_content manage_library_updates manage_course_updates manage_pages_and_resources create_files
    edit_files edit_grading_settings manage_group_configurations edit_details manage_tags`,
  staff: `publish_course_content delete_files edit_schedule manage_advanced_settings manage_certificates import_course
    export_course export_tags`,
  admin: 'manage_course_team manage_taxonomies view_global_staff_and_superadmins',
};
const ROLES = Object.keys(ADDS);
const upTo = (role: string) =>
  Object.values(ADDS)
    .slice(0, ROLES.indexOf(role) + 1)
    .join(' ');

export const studio: Matrices = {
  'four roles on a course, a unit or the tenant': (tenant) => {
    const scopes = { course: 'studio_course:deep', u1: 'unit:u1', u12: 'unit:u12', tenant };
    const holders = Object.keys(scopes).flatMap((scope) => ROLES.map((role) => `${scope}_${role}`));
    const people = [...holders, ...words('global_staff course_creator superuser in_group group_coach in_team')];
    const reaching = (...names: string[]) => ({
      ...Object.fromEntries(names.flatMap((scope) => ROLES.map((role) => [`${scope}_${role}`, upTo(role)]))),
      global_staff: upTo('admin'),
    });
    return {
      given: [
        register(...people),
        chain('u', 12, (unit, parent) => cmd('CreateUnit', { unit, parent })),
        cmd('CreateStudioCourse', { course: 'deep', unit: 'u12' }),
        cmd('CreateStudioCourse', { course: 'high', unit: 'u11' }),
        cmd('CreateStudioCourse', { course: 'top' }),
        Object.entries(scopes).flatMap(([scope, on]) =>
          ROLES.map((role) => cmd('AssignStudioRole', { role, to: `user:${scope}_${role}`, on })),
        ),
        words('global_staff course_creator superuser').map((role) => cmd('AssignTenantRole', { user: role, role })),
        cmd('CreateGroup', { group: 'g' }),
        cmd('AddGroupMember', { group: 'g', user: 'in_group' }),
        cmd('AddGroupCoach', { group: 'g', user: 'group_coach' }),
        cmd('AssignStudioRole', { role: 'editor', to: 'group:g', on: 'unit:u12' }),
        cmd('CreateTeam', { team: 't' }),
        cmd('AddTeamMember', { team: 't', user: 'in_team' }),
        cmd('AssignStudioRole', { role: 'staff', to: 'team:t', on: 'studio_course:top' }),
      ],
      cells: [
        ...cellsOn('studio_course:deep', people, {
          ...reaching('course', 'u12', 'u1', 'tenant'),
          in_group: upTo('editor'),
        }),
        ...cellsOn('studio_course:high', people, reaching('u1', 'tenant')),
        ...cellsOn('studio_course:top', people, { ...reaching('tenant'), in_team: upTo('staff') }),
        ...cellsOn('studio_course:unknown', ['global_staff'], {}),
      ],
    };
  },
};
