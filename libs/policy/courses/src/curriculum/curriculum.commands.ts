import { administer } from '#libs/policy/directory';
import {
  actingUser,
  allOf,
  anyOf,
  assertPlaceable,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  newId,
  oneOf,
  onTenant,
  optional,
  provided,
} from '#libs/policy/domain';
import { Curriculum, CURRICULUM_ROLES, CurriculumRole } from './curriculum.js';

const curriculumManager = onTenant('may_manage_curricula');
const manageCurricula = anyOf(administer, curriculumManager);
const manageCurriculumRoles = anyOf<CurriculumRoleCommand>(
  administer,
  allOf<CurriculumRoleCommand>(
    curriculumManager,
    provided('a user other than the actor', ({ user }, context) => user !== actingUser(context)),
  ),
);

@Decides('CurriculumCreated', { by: manageCurricula })
export class CreateCurriculum extends DomainCommand {
  @Field(newId('curriculum')) curriculum!: string;
  @Field(optional(id('curriculum'))) parent?: string;

  async decide({ state }: Context): Promise<Change[]> {
    const parentOf = async (curriculum: string): Promise<string | undefined> =>
      (await state.require(Curriculum, { curriculum })).parent;
    if (!(await state.get(Curriculum, this))) {
      await assertPlaceable({ type: 'curriculum', parentOf }, this.curriculum, this.parent);
    }
    return [Curriculum.create(this)];
  }
}

@Decides('CurriculumDeleted', { by: manageCurricula })
export class DeleteCurriculum extends DomainCommand {
  @Field(id('curriculum')) curriculum!: string;

  decide(): Change[] {
    return [Curriculum.remove(this)];
  }
}

abstract class CurriculumRoleCommand extends DomainCommand {
  @Field(id('curriculum')) curriculum!: string;
  @Field(id('user')) user!: string;
  @Field(oneOf(CURRICULUM_ROLES)) role!: (typeof CURRICULUM_ROLES)[number];
}

@Decides('CurriculumRoleAssigned', { by: manageCurriculumRoles })
export class AssignCurriculumRole extends CurriculumRoleCommand {
  decide(): Change[] {
    return [CurriculumRole.add(this)];
  }
}

@Decides('CurriculumRoleUnassigned', { by: manageCurriculumRoles })
export class UnassignCurriculumRole extends CurriculumRoleCommand {
  decide(): Change[] {
    return [CurriculumRole.remove(this)];
  }
}
