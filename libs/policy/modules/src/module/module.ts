import { defineFact, defineGrant, id, pointAt, relate } from '#libs/policy/domain';
import { pairId, ref } from '#libs/shared/kernel';
import { rightToTeach } from '../base-role/base-role.js';
import { PERSONAL_TUTOR } from '../teacher-role/teacher-role.js';

export function teachingRef(module: string, role: string): string {
  return ref('teaching', pairId(module, role));
}

function studentRef(module: string, user: string): string {
  return ref('module_student', pairId(module, user));
}

export const Module = defineFact(
  { module: id('module') },
  {
    name: 'module',
    key: ['module'],
    is: ({ module }) => ref('module', module),
    events: { began: 'ModuleCreated', ended: 'ModuleDeleted' },
    relationships: ({ module }, tenant) => [
      ...pointAt(ref('module', module), 'tenant', tenant),
      relate(ref('module', module), 'tutor_role', ref('teacher_role', PERSONAL_TUTOR)),
    ],
  },
);

export const ModuleStudent = defineGrant(
  { module: id('module'), user: id('user') },
  {
    name: 'module_student',
    key: ['module', 'user'],
    is: ({ module, user }) => studentRef(module, user),
    events: { began: 'StudentEnrolled', ended: 'StudentUnenrolled' },
    relationships: ({ module, user }) => [
      relate(ref('module', module), 'student', ref('user', user)),
      ...pointAt(studentRef(module, user), 'module', module),
      relate(studentRef(module, user), 'student', ref('person', user)),
    ],
  },
);

/** The role is not part of the key: a user has one per module, and a new one replaces the old. */
export const ModuleTeacher = defineGrant(
  { module: id('module'), user: id('user'), role: id('teacher_role') },
  {
    name: 'module_teacher',
    key: ['module', 'user'],
    pins: ['role'],
    restsOn: ({ user }) => rightToTeach(user),
    events: { began: 'TeacherRoleAssigned', ended: 'TeacherRoleUnassigned' },
    listedAs: ({ module, role }) => ({ role, resource: ref('module', module) }),
    relationships: ({ module, user, role }) => [relate(teachingRef(module, role), 'teacher', ref('user', user))],
  },
);
