import { EventMapping } from 'hallpass/nest';

export class Promoted {
  constructor(
    readonly user: string,
    readonly tenant?: string,
  ) {}
}
export class Demoted extends Promoted {}
export class Renamed {}

const role = 'tenant_admin';

export const events = new EventMapping()
  .on(Promoted, ({ user, tenant }) => ({ type: 'TenantRoleAssigned', tenant, data: { user, role } }))
  .on(Demoted, ({ user, tenant }) => [{ type: 'TenantRoleUnassigned', tenant, data: { user, role } }])
  .ignore(Renamed);
