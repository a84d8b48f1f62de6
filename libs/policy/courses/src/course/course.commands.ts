import {
  actingUser,
  allOf,
  cancelScheduled,
  type Change,
  type Context,
  Decides,
  depending,
  DomainCommand,
  Field,
  flag,
  gate,
  holder,
  holds,
  holdsOn,
  id,
  newId,
  oneOf,
  onTenant,
  optional,
  reference,
  type Rule,
  setOf,
} from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';
import { CLEARANCES, Course, COURSE_ROLES, COURSE_STATUSES, CourseLink, CourseRole } from './course.js';

const createThere = depending<{ unit?: string }>(
  '`create_course` on the unit if one is given, else on the tenant',
  ({ unit }) => (unit === undefined ? 'tenant' : 'unit'),
  { tenant: onTenant('create_course'), unit: holdsOn('create_course', 'unit', ({ unit }) => unit) },
);

@Decides('CourseCreated', { by: createThere })
export class CreateCourse extends DomainCommand {
  @Field(newId('course')) course!: string;
  @Field(optional(id('unit'))) unit?: string;

  decide(context: Context): Change[] {
    const { course, unit } = this;
    const owner = actingUser(context);
    return [
      Course.create({ course, unit, status: 'preparation', open: false, guests: false, clearances: [] }),
      ...(owner === undefined ? [] : [CourseRole.add({ course, role: 'owner', to: ref('user', owner) })]),
    ];
  }
}

abstract class CourseCommand extends DomainCommand {
  @Field(id('course')) course!: string;
}

// Moving a course takes it from those who hold roles where it is, so the actor needs a say there too.
const createWhereItIs: Rule<CourseCommand> = {
  text: '`create_course` where the course is now',
  needs: createThere.needs,
  async lacking(command, judge) {
    const course = await judge.state.get(Course, command);
    return course ? createThere.lacking(course, judge) : 'create_course where the course is now';
  },
};

@Decides('CourseMoved', { by: allOf<MoveCourse>(holds('change_status', 'course'), createWhereItIs, createThere) })
export class MoveCourse extends CourseCommand {
  @Field(optional(id('unit'))) unit?: string;

  async decide({ state }: Context): Promise<Change[]> {
    return [Course.set({ ...(await state.require(Course, this)), unit: this.unit }, 'CourseMoved')];
  }
}

@Decides('CourseStatusChanged', {
  by: holds('change_status', 'course'),
  schedulable: ({ course }: ChangeCourseStatus) => COURSE_STATUSES.map((status) => gate(ref('course', course), status)),
})
export class ChangeCourseStatus extends CourseCommand {
  @Field(oneOf(COURSE_STATUSES)) status!: (typeof COURSE_STATUSES)[number];

  async decide({ state }: Context): Promise<Change[]> {
    const course = await state.require(Course, this);
    if (this.status === 'trash') throw refused('status "trash" cannot be set; send TrashCourse');
    if (course.status === 'trash')
      throw refused(`course ${quote(this.course)} is in the trash; send RestoreCourse first`);
    return [Course.set({ ...course, status: this.status }, 'CourseStatusChanged')];
  }
}

@Decides('CourseTrashed', { by: holds('delete', 'course') })
export class TrashCourse extends CourseCommand {
  async decide({ state }: Context): Promise<Change[]> {
    const course = await state.require(Course, this);
    const cancelled = await cancelScheduled(ref('course', this.course), state);
    return [...cancelled, Course.set({ ...course, status: 'trash' }, 'CourseTrashed')];
  }
}

@Decides('CourseRestored', { by: holds('restore', 'course') })
export class RestoreCourse extends CourseCommand {
  async decide({ state }: Context): Promise<Change[]> {
    const course = await state.require(Course, this);
    if (course.status !== 'trash')
      throw refused(`course ${quote(this.course)} is not in the trash; send ChangeCourseStatus`);
    return [Course.set({ ...course, status: 'finished' }, 'CourseRestored')];
  }
}

@Decides('CoursePurged', { by: holds('purge', 'course') })
export class PurgeCourse extends CourseCommand {
  async decide({ state }: Context): Promise<Change[]> {
    const course = await state.require(Course, this);
    if (course.status !== 'trash')
      throw refused(`course ${quote(this.course)} is not in the trash; send TrashCourse first`);
    return [Course.remove(this)];
  }
}

@Decides('CourseAccessSet', { by: holds('change_status', 'course') })
export class SetCourseAccess extends CourseCommand {
  @Field(flag) open!: boolean;
  @Field(flag) guests!: boolean;
  @Field(setOf(CLEARANCES)) clearances!: (typeof CLEARANCES)[number][];

  async decide({ state }: Context): Promise<Change[]> {
    return [Course.set({ ...(await state.require(Course, this)), ...this }, 'CourseAccessSet')];
  }
}

abstract class CourseRoleCommand extends CourseCommand {
  @Field(oneOf(COURSE_ROLES)) role!: (typeof COURSE_ROLES)[number];
  @Field(holder) to!: string;
}

@Decides('CourseRoleAssigned', { by: holds('manage_members', 'course') })
export class AssignCourseRole extends CourseRoleCommand {
  decide(): Change[] {
    return [CourseRole.add(this)];
  }
}

@Decides('CourseRoleUnassigned', { by: holds('manage_members', 'course') })
export class UnassignCourseRole extends CourseRoleCommand {
  decide(): Change[] {
    return [CourseRole.remove(this)];
  }
}

abstract class CourseLinkCommand extends CourseCommand {
  @Field(reference('group', 'curriculum')) to!: string;
}

@Decides('CourseLinked', { by: holds('manage_members', 'course') })
export class LinkCourse extends CourseLinkCommand {
  decide(): Change[] {
    return [CourseLink.add(this)];
  }
}

@Decides('CourseUnlinked', { by: holds('manage_members', 'course') })
export class UnlinkCourse extends CourseLinkCommand {
  decide(): Change[] {
    return [CourseLink.remove(this)];
  }
}
