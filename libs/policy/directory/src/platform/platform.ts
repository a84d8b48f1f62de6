import { ANY_GUEST, defineFact, grant, newId, relate } from '#libs/policy/domain';
import { PLATFORM, ref } from '#libs/shared/kernel';

export const SystemAdmin = defineFact(
  { systemAdmin: newId('system_admin') },
  {
    name: 'system_admin',
    key: ['systemAdmin'],
    about: () => [PLATFORM],
    events: { began: 'SystemAdminAppointed', ended: 'SystemAdminDismissed' },
    relationships: ({ systemAdmin }) => [relate(PLATFORM, 'system_admin', ref('system_admin', systemAdmin))],
  },
);

export const Tenant = defineFact(
  { tenant: newId('tenant') },
  {
    name: 'tenant',
    key: ['tenant'],
    is: ({ tenant }) => ref('tenant', tenant),
    events: { began: 'TenantCreated', ended: 'TenantDeleted' },
    endsTenant: true,
    relationships: ({ tenant }) => [
      relate(ref('tenant', tenant), 'platform', PLATFORM),
      relate(ref('tenant', tenant), 'guest', ANY_GUEST),
      // Every tenant starts with this group, and cannot delete it.
      grant(ref('tenant', tenant), 'tutorials_admin', ref('group', 'tutorials_admin')),
    ],
  },
);
