import {
  actingUser,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  newId,
  oneOf,
  type State,
} from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';
import { administer, removeFromOther } from '../administration.js';
import { TENANT_ROLES, TenantRole, User } from './user.js';

async function assertNotLastAdmin(user: string, state: State): Promise<void> {
  if (!(await state.get(TenantRole, { user, role: 'tenant_admin' }))) return;
  const others = (await state.find(TenantRole, ref('tenant_role', 'tenant_admin'))).filter((it) => it.user !== user);
  const users = await Promise.all(others.map((other) => state.require(User, other)));
  if (!users.some(({ active }) => active)) {
    throw refused(`user ${quote(user)} is the last active tenant_admin; assign the role to another active user first`);
  }
}

@Decides('UserRegistered', { by: administer })
export class RegisterUser extends DomainCommand {
  @Field(newId('user')) user!: string;

  decide(): Change[] {
    return [User.add({ user: this.user, active: true })];
  }
}

@Decides('UserDeactivated', { by: administer })
export class DeactivateUser extends DomainCommand {
  @Field(id('user')) user!: string;

  async decide(context: Context): Promise<Change[]> {
    if (actingUser(context) === this.user) {
      throw refused(
        `user ${quote(this.user)} is the actor, and admins cannot deactivate themselves; ask a fellow admin`,
      );
    }
    await assertNotLastAdmin(this.user, context.state);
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
  async decide(context: Context): Promise<Change[]> {
    if (this.role === 'tenant_admin') await assertNotLastAdmin(this.user, context.state);
    return removeFromOther(TenantRole, this, context);
  }
}
