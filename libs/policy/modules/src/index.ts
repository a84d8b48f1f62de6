import type { Area } from '#libs/policy/domain';
import * as baseRoleCommands from './base-role/base-role.commands.js';
import * as baseRole from './base-role/base-role.js';
import * as moduleCommands from './module/module.commands.js';
import * as module from './module/module.js';
import * as tagCommands from './tag/tag.commands.js';
import * as tag from './tag/tag.js';
import { tagInModule, teaching } from './derived-facts.js';
import * as teacherRoleCommands from './teacher-role/teacher-role.commands.js';
import * as teacherRole from './teacher-role/teacher-role.js';

export { PERSONAL_TUTOR } from './teacher-role/teacher-role.js';

export const modules: Area = {
  name: 'modules',
  exports: [baseRole, baseRoleCommands, tag, tagCommands, teacherRole, teacherRoleCommands, module, moduleCommands],
  derivedFacts: [tagInModule, teaching],
  follows: { TenantCreated: teacherRole.BUILT_IN_ROLES.map((role) => teacherRole.TeacherRole.add(role)) },
  pairTypes: ['module_student', 'teaching'],
};
