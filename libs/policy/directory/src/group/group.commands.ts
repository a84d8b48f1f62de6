import {
  allOf,
  anyOf,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  newId,
  onTenant,
  provided,
} from '#libs/policy/domain';
import { quote, refused } from '#libs/shared/kernel';
import { administer } from '../administration.js';
import { Group, GroupCoach, GroupMember, TUTORIALS_ADMIN, TUTORIALS_USERS } from './group.js';

@Decides('GroupCreated', { by: administer })
export class CreateGroup extends DomainCommand {
  @Field(newId('group')) group!: string;

  decide(): Change[] {
    return [Group.create({ group: this.group, builtIn: false })];
  }
}

@Decides('GroupDeleted', { by: administer })
export class DeleteGroup extends DomainCommand {
  @Field(id('group')) group!: string;

  async decide({ state }: Context): Promise<Change[]> {
    if ((await state.require(Group, this)).builtIn) {
      throw refused(`group ${quote(this.group)} is built in and cannot be deleted; remove its members or its grants`);
    }
    return [Group.remove(this)];
  }
}

abstract class GroupUserCommand extends DomainCommand {
  @Field(id('group')) group!: string;
  @Field(id('user')) user!: string;
}

const manageMembers = anyOf<GroupUserCommand>(
  administer,
  allOf<GroupUserCommand>(
    onTenant('manage_tutorial_groups'),
    provided(
      `the group ${TUTORIALS_ADMIN} or ${TUTORIALS_USERS}`,
      ({ group }) => group === TUTORIALS_ADMIN || group === TUTORIALS_USERS,
    ),
  ),
);

@Decides('GroupMemberAdded', { by: manageMembers })
export class AddGroupMember extends GroupUserCommand {
  decide(): Change[] {
    return [GroupMember.add(this)];
  }
}

@Decides('GroupMemberRemoved', { by: manageMembers })
export class RemoveGroupMember extends GroupUserCommand {
  decide(): Change[] {
    return [GroupMember.remove(this)];
  }
}

@Decides('GroupCoachAdded', { by: administer })
export class AddGroupCoach extends GroupUserCommand {
  decide(): Change[] {
    return [GroupCoach.add(this)];
  }
}

@Decides('GroupCoachRemoved', { by: administer })
export class RemoveGroupCoach extends GroupUserCommand {
  decide(): Change[] {
    return [GroupCoach.remove(this)];
  }
}
