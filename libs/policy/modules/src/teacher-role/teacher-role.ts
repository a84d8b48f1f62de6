import { type DataOfFact, defineFact, gate, id, optional, pointAt, setOf, text } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const TEACHING_PERMISSIONS = [
  'enroll_students',
  'enroll_teachers',
  'edit_content',
  'resolve_activity',
  'view_stats',
  'view_survey_stats',
  'view_student_data',
  'moderate_submissions',
] as const;

export const OWNER = 'owner';
export const PERSONAL_TUTOR = 'personal_tutor';
export const OWNER_PERMISSIONS = TEACHING_PERMISSIONS.filter((permission) => permission !== 'moderate_submissions');

export const roleDescription = optional(text(1000));

export const TeacherRole = defineFact(
  { role: id('teacher_role'), permissions: setOf(TEACHING_PERMISSIONS), description: roleDescription },
  {
    name: 'teacher_role',
    key: ['role'],
    is: ({ role }) => ref('teacher_role', role),
    events: { began: 'TeacherRoleDefined', ended: 'TeacherRoleDeleted' },
    relationships: ({ role, permissions }, tenant) => [
      ...pointAt(ref('teacher_role', role), 'tenant', tenant),
      ...permissions.map((permission) => gate(ref('teacher_role', role), permission)),
    ],
  },
);

export const BUILT_IN_ROLES: DataOfFact<typeof TeacherRole>[] = [
  { role: OWNER, permissions: OWNER_PERMISSIONS },
  { role: PERSONAL_TUTOR, permissions: ['view_stats', 'view_student_data'] },
];
