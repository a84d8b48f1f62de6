import { type Change, type Context, Decides, DomainCommand, Field, findGrants, id, oneOf } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { ModuleTeacher } from '../module/module.js';
import { anyAdmin } from '../rules.js';
import { TagAssignment } from '../tag/tag.js';
import { BASE_ROLES, BaseRole, isStudent } from './base-role.js';

@Decides('BaseRoleSet', { by: anyAdmin })
export class SetBaseRole extends DomainCommand {
  @Field(id('user')) user!: string;
  @Field(oneOf(BASE_ROLES)) role!: (typeof BASE_ROLES)[number];

  async decide({ state }: Context): Promise<Change[]> {
    if (this.role !== 'student') return [BaseRole.set(this)];
    if (await isStudent(this.user, state)) return [];
    const teaches = await findGrants(state, ModuleTeacher, ref('user', this.user));
    const tags = await findGrants(state, TagAssignment, ref('user', this.user));
    return [
      ...teaches.map((held) => ModuleTeacher.remove(held)),
      ...tags.filter(({ as }) => as === 'tutor').map((held) => TagAssignment.remove(held)),
      BaseRole.set(this),
    ];
  }
}
