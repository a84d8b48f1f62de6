import { type BaseRole, rankOf } from './tenant-state.js';
import type { PlanContext } from './plan-context.js';
import type { OrgRoles } from './org-roles.js';

/** Plans the changes of base role. Returns the roles after the import, without the students. */
export function planBaseRoles(context: PlanContext, orgRoles: OrgRoles): ReadonlyMap<string, BaseRole> {
  const { users, state, findings, plan } = context;
  const result = new Map<string, BaseRole>();
  for (const user of new Set([...state.baseRoles.keys(), ...orgRoles.given.keys()])) {
    const { role: present, ours } = state.baseRoles.get(user) ?? { role: 'student', ours: true };
    const warn = (message: string): void => findings.warnings.add(users.file, users.rows.get(user)?.line, message);
    let role = orgRoles.given.get(user) ?? 'student';
    if (rankOf(role) < rankOf(present) && !users.isGone(user) && !orgRoles.withdraws(user, present)) role = present;
    if (role !== present && !ours) {
      if (orgRoles.given.has(user)) warn('someone else set the base role, and it stays as it is');
      role = present;
    }
    if (role !== present && role === 'student' && state.teachingForOthers.has(user)) {
      warn('someone else made the user a tutor or a teacher of a module, so the base role stays teacher');
      role = 'teacher';
    }
    if (role !== present) {
      plan.add(rankOf(role) < rankOf(present) ? 'demote' : 'promote', { type: 'SetBaseRole', user, role });
    }
    if (role !== 'student') result.set(user, role);
  }
  return result;
}
