import {
  defineFact,
  defineGrant,
  flag,
  id,
  oneOf,
  pointAt,
  readGrant,
  relate,
  type State,
  USER_ERASED,
} from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';
import { assertNotOwn } from '../administration.js';

export const TENANT_ROLES = ['tenant_admin', 'superuser', 'global_staff', 'course_creator'] as const;

export const User = defineFact(
  { user: id('user'), active: flag },
  {
    name: 'user',
    key: ['user'],
    is: ({ user }) => ref('user', user),
    events: { began: 'UserRegistered', changed: ['UserDeactivated', 'UserReactivated'], ended: USER_ERASED },
    addedRoutinely: true,
    relationships: ({ user, active }, tenant) => [
      relate(ref('tenant', tenant), 'registered', ref('user', user)),
      ...(active ? [] : [relate(ref('tenant', tenant), 'deactivated', ref('user', user))]),
      ...pointAt(ref('person', user), 'tenant', tenant),
      ...pointAt(ref('person', user), 'user', user),
    ],
  },
);

export const TenantRole = defineGrant(
  { user: id('user'), role: oneOf(TENANT_ROLES) },
  {
    name: 'tenant_role',
    key: ['user', 'role'],
    about: ({ role }) => [ref('tenant_role', role)],
    events: { began: 'TenantRoleAssigned', ended: 'TenantRoleUnassigned' },
    async assertMayLose(loss, context): Promise<void> {
      const { grant, permanent } = loss;
      if (grant.role === 'tenant_admin' && permanent.before && !permanent.after)
        await assertOtherAdmin(grant.user, context.state);
      assertNotOwn(loss, context);
    },
    relationships: ({ user, role }, tenant) => [relate(ref('tenant', tenant), role, ref('user', user))],
  },
);

/** A tenant keeps one active tenant_admin whose grant has no end and is not suspended. This refuses if only `user` is. */
export async function assertOtherAdmin(user: string, state: State): Promise<void> {
  const others = (await state.find(TenantRole, ref('tenant_role', 'tenant_admin'))).filter((it) => it.user !== user);
  const stays = async (other: (typeof others)[number]): Promise<boolean> => {
    const [{ active }, held] = await Promise.all([state.require(User, other), readGrant(state, TenantRole, other)]);
    return active && held.isPermanent(other);
  };
  if (!(await Promise.all(others.map(stays))).includes(true)) {
    throw refused(
      `user ${quote(user)} is the last active tenant_admin whose role has no end; assign the role, without an end, to another active user first`,
    );
  }
}
