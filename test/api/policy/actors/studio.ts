import { cmd, register } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';
import { ADMINS, by, prepare, type Stage, undoable } from './cycle.js';

const CAST = words('global_staff course_creator tenant_wide above unit_wide course_wide staff');

export function studio(tenant: string): Stage {
  const onTenant = `${ADMINS} global_staff tenant_wide`;
  const scopes = { tenant_wide: tenant, above: 'unit:top', unit_wide: 'unit:u', course_wide: 'studio_course:c' };
  const assign = (actors: string, on: string) =>
    undoable(actors, 'AssignStudioRole', { role: 'editor', to: 'user:ada', on });
  return {
    cast: CAST,
    given: [
      register(...CAST, 'ada'),
      cmd('CreateUnit', { unit: 'top' }),
      cmd('CreateUnit', { unit: 'u', parent: 'top' }),
      cmd('CreateStudioCourse', { course: 'c', unit: 'u' }),
      ['global_staff', 'course_creator'].map((role) => cmd('AssignTenantRole', { user: role, role })),
      Object.entries(scopes).map(([user, on]) => cmd('AssignStudioRole', { role: 'admin', to: `user:${user}`, on })),
      Object.values(scopes).map((on) => cmd('AssignStudioRole', { role: 'staff', to: 'user:staff', on })),
    ],
    cycles: [
      [
        by('global_staff course_creator', 'CreateStudioCourse', { course: 'x', unit: 'u' }),
        by('', 'DeleteStudioCourse', { course: 'x' }),
        prepare(cmd('DeleteStudioCourse', { course: 'x' })),
      ],
      assign(onTenant, tenant),
      assign(`${onTenant} above unit_wide`, 'unit:u'),
      assign(`${onTenant} above unit_wide course_wide`, 'studio_course:c'),
    ],
  };
}
