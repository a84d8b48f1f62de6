import {
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  newId,
  onPlatform,
  onTenant,
} from '#libs/policy/domain';
import { alreadyExists, PLATFORM, quote, ref, refused } from '#libs/shared/kernel';
import { TenantRole, User } from '../user/user.js';
import { SystemAdmin, Tenant } from './platform.js';

abstract class SystemAdminCommand extends DomainCommand {
  @Field(newId('system_admin')) systemAdmin!: string;
}

@Decides('SystemAdminAppointed', { by: onPlatform('manage_system_admins'), level: 'platform' })
export class AppointSystemAdmin extends SystemAdminCommand {
  decide(): Change[] {
    return [SystemAdmin.add(this)];
  }
}

@Decides('SystemAdminDismissed', { by: onPlatform('manage_system_admins'), level: 'platform' })
export class DismissSystemAdmin extends SystemAdminCommand {
  async decide({ actor, state }: Context): Promise<Change[]> {
    if (actor === ref('system_admin', this.systemAdmin)) {
      throw refused(`systemAdmin ${quote(this.systemAdmin)} is the actor, who cannot dismiss themself; ask another`);
    }
    const admins = await state.find(SystemAdmin, PLATFORM);
    if (admins.length === 1 && admins[0]?.systemAdmin === this.systemAdmin) {
      throw refused(`systemAdmin ${quote(this.systemAdmin)} is the last one; appoint another first`);
    }
    return [SystemAdmin.remove(this)];
  }
}

@Decides('TenantCreated', { by: onPlatform('create_tenant'), level: 'tenancy' })
export class CreateTenant extends DomainCommand {
  @Field(newId('user')) admin!: string;

  decide({ tenant, state }: Context): Change[] {
    if (!state.pristine) {
      throw alreadyExists(
        `tenant ${quote(tenant)} exists or once did, and ids are not given out again; choose another`,
      );
    }
    const user = this.admin;
    return [
      Tenant.create({ tenant }),
      User.add({ user, active: true }),
      TenantRole.add({ user, role: 'tenant_admin' }),
    ];
  }
}

@Decides('TenantDeleted', { by: onTenant('delete'), level: 'tenancy' })
export class DeleteTenant extends DomainCommand {
  async decide({ tenant, state }: Context): Promise<Change[]> {
    return [Tenant.remove(await state.require(Tenant, { tenant }))];
  }
}
