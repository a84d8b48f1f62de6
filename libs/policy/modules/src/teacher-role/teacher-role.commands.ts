import { type Change, Decides, DomainCommand, Field, id, newId, setOf } from '#libs/policy/domain';
import { quote, refused } from '#libs/shared/kernel';
import { anyAdmin } from '../rules.js';
import {
  BUILT_IN_ROLES,
  OWNER,
  OWNER_PERMISSIONS,
  PERSONAL_TUTOR,
  roleDescription,
  TeacherRole,
  TEACHING_PERMISSIONS,
} from './teacher-role.js';

@Decides('TeacherRoleDefined', { by: anyAdmin })
export class DefineTeacherRole extends DomainCommand {
  @Field(newId('teacher_role')) role!: string;
  @Field(setOf(TEACHING_PERMISSIONS)) permissions!: (typeof TEACHING_PERMISSIONS)[number][];
  @Field(roleDescription) description?: string;

  decide(): Change[] {
    if (this.role === OWNER && this.permissions.join() !== OWNER_PERMISSIONS.join()) {
      throw refused(
        `role "${OWNER}" can change only its description; send permissions ${OWNER_PERMISSIONS.join(', ')}`,
      );
    }
    if (this.role === PERSONAL_TUTOR && !this.permissions.includes('view_student_data')) {
      throw refused(`role "${PERSONAL_TUTOR}" keeps view_student_data; add it to permissions`);
    }
    return [TeacherRole.set(this)];
  }
}

@Decides('TeacherRoleDeleted', { by: anyAdmin })
export class DeleteTeacherRole extends DomainCommand {
  @Field(id('teacher_role')) role!: string;

  decide(): Change[] {
    if (BUILT_IN_ROLES.some(({ role }) => role === this.role)) {
      throw refused(`role ${quote(this.role)} is built in and cannot be deleted`);
    }
    return [TeacherRole.remove(this)];
  }
}
