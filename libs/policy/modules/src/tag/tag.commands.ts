import { type Change, type Context, Decides, DomainCommand, Field, id, newId, oneOf } from '#libs/policy/domain';
import { assertMayTeach } from '../base-role/base-role.js';
import { anyAdmin } from '../rules.js';
import { Tag, TAG_SIDES, TagAssignment } from './tag.js';

@Decides('TagCreated', { by: anyAdmin })
export class CreateTag extends DomainCommand {
  @Field(newId('tag')) tag!: string;

  decide(): Change[] {
    return [Tag.create(this)];
  }
}

@Decides('TagDeleted', { by: anyAdmin })
export class DeleteTag extends DomainCommand {
  @Field(id('tag')) tag!: string;

  decide(): Change[] {
    return [Tag.remove(this)];
  }
}

abstract class TagAssignmentCommand extends DomainCommand {
  @Field(id('tag')) tag!: string;
  @Field(id('user')) user!: string;
  @Field(oneOf(TAG_SIDES)) as!: (typeof TAG_SIDES)[number];
}

@Decides('TagAssigned', { by: anyAdmin })
export class AssignTag extends TagAssignmentCommand {
  async decide({ state }: Context): Promise<Change[]> {
    if (this.as === 'tutor') await assertMayTeach(this.user, state);
    return [TagAssignment.add(this)];
  }
}

@Decides('TagUnassigned', { by: anyAdmin })
export class UnassignTag extends TagAssignmentCommand {
  decide(): Change[] {
    return [TagAssignment.remove(this)];
  }
}
