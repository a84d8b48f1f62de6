import type { BaseRole } from './holdings.js';
import type { Planning } from './planning.js';
import { type Positions, rankOf } from './positions.js';

/** Sets base roles, and returns everyone's as it will be. Whoever is not in the result is a student. */
export function planBaseRoles(planning: Planning, positions: Positions): ReadonlyMap<string, BaseRole> {
  const { users, holdings, findings, plan } = planning;
  const result = new Map<string, BaseRole>();
  for (const user of new Set([...holdings.baseRoles.keys(), ...positions.given.keys()])) {
    const { role: present, ours } = holdings.baseRoles.get(user) ?? { role: 'student', ours: true };
    const warn = (message: string): void => findings.warnings.add(users.file, users.rows.get(user)?.line, message);
    let role = positions.given.get(user) ?? 'student';
    if (rankOf(role) < rankOf(present) && !users.isGone(user) && !positions.withdraws(user, present)) role = present;
    if (role !== present && !ours) {
      if (positions.given.has(user)) warn('someone else set the base role, and it stays as it is');
      role = present;
    }
    if (role !== present && role === 'student' && holdings.teachingForOthers.has(user)) {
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
