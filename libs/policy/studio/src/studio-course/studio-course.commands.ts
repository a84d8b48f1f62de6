import { administer } from '#libs/policy/directory';
import {
  actingUser,
  anyOf,
  type Change,
  type Context,
  Decides,
  depending,
  DomainCommand,
  Field,
  holder,
  holdsOn,
  id,
  newId,
  noActor,
  oneOf,
  onTenant,
  optional,
  reference,
} from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';
import { STUDIO_ROLES, STUDIO_SCOPES, StudioCourse, StudioRole } from './studio-course.js';

@Decides('StudioCourseCreated', { by: onTenant('create_studio_course') })
export class CreateStudioCourse extends DomainCommand {
  @Field(newId('studio_course')) course!: string;
  @Field(optional(id('unit'))) unit?: string;

  decide(context: Context): Change[] {
    const creator = actingUser(context);
    const on = ref('studio_course', this.course);
    return [
      StudioCourse.create(this),
      ...(creator === undefined ? [] : [StudioRole.add({ role: 'admin', to: ref('user', creator), on })]),
    ];
  }
}

@Decides('StudioCourseDeleted', { by: noActor })
export class DeleteStudioCourse extends DomainCommand {
  @Field(id('studio_course')) course!: string;

  decide(): Change[] {
    return [StudioCourse.remove(this)];
  }
}

abstract class StudioRoleCommand extends DomainCommand {
  @Field(oneOf(STUDIO_ROLES)) role!: (typeof STUDIO_ROLES)[number];
  @Field(holder) to!: string;
  @Field(reference(...STUDIO_SCOPES)) on!: string;
}

const studioAdminThere = depending<StudioRoleCommand>(
  '`may_assign_studio_roles` on what `on` names',
  ({ on }) => splitRef(on).type,
  Object.fromEntries(
    STUDIO_SCOPES.map((type) => [
      type,
      holdsOn('may_assign_studio_roles', type, ({ on }: StudioRoleCommand) => splitRef(on).id),
    ]),
  ),
);

// `administer` is asked of the tenant, so it also covers a scope that the same batch creates.
const assignThere = anyOf<StudioRoleCommand>(studioAdminThere, administer);

@Decides('StudioRoleAssigned', { by: assignThere })
export class AssignStudioRole extends StudioRoleCommand {
  decide(): Change[] {
    return [StudioRole.add(this)];
  }
}

@Decides('StudioRoleUnassigned', { by: assignThere })
export class UnassignStudioRole extends StudioRoleCommand {
  decide(): Change[] {
    return [StudioRole.remove(this)];
  }
}
