import {
  actingUser,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  laterStartOf,
  newId,
  oneOf,
  relate,
} from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';
import { administer } from '../administration.js';
import { assertOtherAdmin, TENANT_ROLES, TenantRole, User } from './user.js';

@Decides('UserRegistered', { by: administer })
export class RegisterUser extends DomainCommand {
  @Field(newId('user')) user!: string;

  decide(): Change[] {
    return [User.add({ user: this.user, active: true })];
  }
}

@Decides('UserDeactivated', {
  by: administer,
  schedulable: ({ user }: DeactivateUser, { tenant }) => [
    relate(ref('tenant', tenant), 'deactivated', ref('user', user)),
  ],
})
export class DeactivateUser extends DomainCommand {
  @Field(id('user')) user!: string;

  async decide(context: Context): Promise<Change[]> {
    if (actingUser(context) === this.user) {
      throw refused(
        `user ${quote(this.user)} is the actor, and admins cannot deactivate themselves; ask a fellow admin`,
      );
    }
    // Who the admins are by a later time is not known yet.
    if (
      !laterStartOf(this, context) &&
      (await context.state.get(TenantRole, { user: this.user, role: 'tenant_admin' }))
    )
      await assertOtherAdmin(this.user, context.state);
    return [User.set({ user: this.user, active: false }, 'UserDeactivated')];
  }
}

@Decides('UserReactivated', { by: administer })
export class ReactivateUser extends DomainCommand {
  @Field(id('user')) user!: string;

  decide(): Change[] {
    return [User.set({ user: this.user, active: true }, 'UserReactivated')];
  }
}

abstract class TenantRoleCommand extends DomainCommand {
  @Field(id('user')) user!: string;
  @Field(oneOf(TENANT_ROLES)) role!: (typeof TENANT_ROLES)[number];
}

@Decides('TenantRoleAssigned', { by: administer })
export class AssignTenantRole extends TenantRoleCommand {
  decide(): Change[] {
    return [TenantRole.add(this)];
  }
}

@Decides('TenantRoleUnassigned', { by: administer })
export class UnassignTenantRole extends TenantRoleCommand {
  decide(): Change[] {
    return [TenantRole.remove(this)];
  }
}
