import type { PlanContext } from './plan-context.js';

function usersToDeactivate({ users, state, findings }: PlanContext): Set<string> {
  const leaving = new Set<string>();
  for (const [user, { active, ours }] of state.users) {
    const row = users.rows.get(user);
    const dropped = users.statusOf(user) === 'dropped' && ours && !state.inOtherRosters.has(user);
    if (active && (dropped || row?.deleted || row?.enabled === false)) leaving.add(user);
  }
  const admins = [...state.admins].filter((admin) => state.users.get(admin)?.active);
  const [last] = admins;
  if (last !== undefined && admins.every((admin) => leaving.has(admin))) {
    leaving.delete(last);
    const message = 'the last active tenant_admin stays active; give that role to someone else, and import again';
    findings.warnings.add(users.file, users.rows.get(last)?.line, message);
  }
  return leaving;
}

/** Registers, deactivates and reactivates users. Returns those whom it deactivates. */
export function planUsers(context: PlanContext): ReadonlySet<string> {
  const { users, state, findings, plan } = context;
  const leaving = usersToDeactivate(context);
  for (const user of leaving) plan.add('deactivate', { type: 'DeactivateUser', user });
  for (const { id: user, line, deleted, enabled } of users.rows.values()) {
    const held = state.users.get(user);
    if (deleted) continue;
    if (!held) {
      plan.add(
        'users',
        { type: 'RegisterUser', user },
        ...(enabled === false ? [{ type: 'DeactivateUser', user }] : []),
      );
    } else if (!held.active && enabled !== false) {
      if (held.ours && enabled) plan.add('reactivate', { type: 'ReactivateUser', user });
      else {
        const why = held.ours ? 'enabledUser is empty' : 'someone else deactivated the user';
        findings.warnings.add(users.file, line, `${why}, so the user stays deactivated; ReactivateUser ends that`);
      }
    }
  }
  return leaving;
}
