import {
  actingUser,
  allOf,
  anyOf,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  holds,
  id,
  newId,
  onTenant,
  provided,
  readGrant,
  type Rule,
} from '#libs/policy/domain';
import { ref, refused } from '#libs/shared/kernel';
import { assertMayTeach } from '../base-role/base-role.js';
import { baseAdmin } from '../rules.js';
import { OWNER, OWNER_PERMISSIONS, PERSONAL_TUTOR, TeacherRole } from '../teacher-role/teacher-role.js';
import { Module, ModuleStudent, ModuleTeacher } from './module.js';

@Decides('ModuleCreated', { by: onTenant('create_module') })
export class CreateModule extends DomainCommand {
  @Field(newId('module')) module!: string;

  async decide(context: Context): Promise<Change[]> {
    const { module } = this;
    const user = actingUser(context);
    if (user === undefined) return [Module.create({ module })];
    await assertMayTeach(user, context.state);
    return [Module.create({ module }), ModuleTeacher.set({ module, user, role: OWNER })];
  }
}

@Decides('ModuleDeleted', { by: baseAdmin })
export class DeleteModule extends DomainCommand {
  @Field(id('module')) module!: string;

  decide(): Change[] {
    return [Module.remove(this)];
  }
}

abstract class ModuleUserCommand extends DomainCommand {
  @Field(id('module')) module!: string;
  @Field(id('user')) user!: string;
}

const enrollStudents = anyOf<ModuleUserCommand>(baseAdmin, holds('enroll_students', 'module'));

@Decides('StudentEnrolled', { by: enrollStudents })
export class EnrollStudent extends ModuleUserCommand {
  decide(): Change[] {
    return [ModuleStudent.add(this)];
  }
}

@Decides('StudentUnenrolled', { by: enrollStudents })
export class UnenrollStudent extends ModuleUserCommand {
  decide(): Change[] {
    return [ModuleStudent.remove(this)];
  }
}

type TeacherChange = ModuleUserCommand & { role?: string };

/** What the command hands out or takes away: the permissions of the new role and of the old, pending and suspended ones too. */
async function permissionsAtStake(command: TeacherChange, { state }: Context): Promise<string[]> {
  const old = (await readGrant(state, ModuleTeacher, command)).grants.map(({ role }) => String(role));
  const roles = [command.role, ...old].filter((role) => role !== undefined);
  const defined = await Promise.all(roles.map((role) => state.get(TeacherRole, { role })));
  return defined.flatMap((role) => role?.permissions ?? []);
}

const holdsAllAtStake: Rule<TeacherChange> = {
  text: 'on the module every permission of the new role and the old',
  needs: OWNER_PERMISSIONS.map((permission) => ({ type: 'module', permission })),
  async lacking(command, judge) {
    const atStake = await permissionsAtStake(command, judge);
    const asked = OWNER_PERMISSIONS.filter((permission) => atStake.includes(permission));
    const module = ref('module', command.module);
    const held = await Promise.all(asked.map((permission) => judge.holds(permission, module)));
    const lacks = asked.filter((_, index) => !held[index]);
    return lacks.length > 0 ? `what the new role or the old has (${lacks.join(' ')}) on ${module}` : undefined;
  },
};

const enrollTeachers = anyOf<TeacherChange>(
  baseAdmin,
  allOf<TeacherChange>(
    holds('enroll_teachers', 'module'),
    provided('a user other than the actor', ({ user }, context) => user !== actingUser(context)),
    provided(
      'no moderate_submissions in the new role or the old',
      async (command, context) => !(await permissionsAtStake(command, context)).includes('moderate_submissions'),
    ),
    holdsAllAtStake,
  ),
);

@Decides('TeacherRoleAssigned', { by: enrollTeachers })
export class AssignTeacherRole extends ModuleUserCommand {
  @Field(id('teacher_role')) role!: string;

  async decide({ state }: Context): Promise<Change[]> {
    if (this.role === PERSONAL_TUTOR)
      throw refused(`role "${PERSONAL_TUTOR}" cannot be assigned; use AssignTag as tutor`);
    await assertMayTeach(this.user, state);
    return [ModuleTeacher.set(this)];
  }
}

@Decides('TeacherRoleUnassigned', { by: enrollTeachers })
export class UnassignTeacherRole extends ModuleUserCommand {
  decide(): Change[] {
    return [ModuleTeacher.remove(this)];
  }
}
