import {
  assertPlaceable,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  newId,
  optional,
  reference,
  type State,
  type Tree,
} from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { administer } from '../administration.js';
import { Manager, Unit, UnitMember } from './unit.js';

function unitTree(state: State): Tree {
  return {
    type: 'unit',
    parentOf: async (unit) => (await state.require(Unit, { unit })).parent,
    childrenOf: async (unit) => (await state.find(Unit, ref('unit', unit))).map((child) => child.unit),
  };
}

@Decides('UnitCreated', { by: administer })
export class CreateUnit extends DomainCommand {
  @Field(newId('unit')) unit!: string;
  @Field(optional(id('unit'))) parent?: string;

  async decide({ state }: Context): Promise<Change[]> {
    if (!(await state.get(Unit, this))) await assertPlaceable(unitTree(state), this.unit, this.parent);
    return [Unit.create(this)];
  }
}

@Decides('UnitMoved', { by: administer })
export class MoveUnit extends DomainCommand {
  @Field(id('unit')) unit!: string;
  @Field(optional(id('unit'))) parent?: string;

  async decide({ state }: Context): Promise<Change[]> {
    await assertPlaceable(unitTree(state), this.unit, this.parent);
    return [Unit.set(this, 'UnitMoved')];
  }
}

@Decides('UnitDeleted', { by: administer })
export class DeleteUnit extends DomainCommand {
  @Field(id('unit')) unit!: string;

  decide(): Change[] {
    return [Unit.remove(this)];
  }
}

abstract class UnitMemberCommand extends DomainCommand {
  @Field(id('unit')) unit!: string;
  @Field(id('user')) user!: string;
}

@Decides('UnitMemberAdded', { by: administer })
export class AddUnitMember extends UnitMemberCommand {
  decide(): Change[] {
    return [UnitMember.add(this)];
  }
}

@Decides('UnitMemberRemoved', { by: administer })
export class RemoveUnitMember extends UnitMemberCommand {
  decide(): Change[] {
    return [UnitMember.remove(this)];
  }
}

abstract class ManagerCommand extends DomainCommand {
  @Field(id('user')) user!: string;
  @Field(reference('unit', 'team')) of!: string;
}

@Decides('ManagerAssigned', { by: administer })
export class AssignManager extends ManagerCommand {
  decide(): Change[] {
    return [Manager.add(this)];
  }
}

@Decides('ManagerUnassigned', { by: administer })
export class UnassignManager extends ManagerCommand {
  decide(): Change[] {
    return [Manager.remove(this)];
  }
}
