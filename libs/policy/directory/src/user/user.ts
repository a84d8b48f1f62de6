import { defineFact, flag, id, oneOf, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const TENANT_ROLES = ['tenant_admin', 'superuser', 'global_staff', 'course_creator'] as const;

export const User = defineFact(
  { user: id('user'), active: flag },
  {
    name: 'user',
    key: ['user'],
    is: ({ user }) => ref('user', user),
    events: { began: 'UserRegistered', changed: ['UserDeactivated', 'UserReactivated'] },
    relationships: ({ user, active }, tenant) => [
      relate(ref('tenant', tenant), 'registered', ref('user', user)),
      ...(active ? [] : [relate(ref('tenant', tenant), 'deactivated', ref('user', user))]),
      ...pointAt(ref('person', user), 'tenant', tenant),
      ...pointAt(ref('person', user), 'user', user),
    ],
  },
);

export const TenantRole = defineFact(
  { user: id('user'), role: oneOf(TENANT_ROLES) },
  {
    name: 'tenant_role',
    key: ['user', 'role'],
    about: ({ role }) => [ref('tenant_role', role)],
    events: { began: 'TenantRoleAssigned', ended: 'TenantRoleUnassigned' },
    relationships: ({ user, role }, tenant) => [relate(ref('tenant', tenant), role, ref('user', user))],
  },
);
