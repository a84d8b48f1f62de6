import { defineFact, defineGrant, grant, holder, id, oneOf, optional, pointAt, reference } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const STUDIO_ROLES = ['auditor', 'editor', 'staff', 'admin'] as const;
export const STUDIO_SCOPES = ['studio_course', 'unit', 'tenant'];

export const StudioCourse = defineFact(
  { course: id('studio_course'), unit: optional(id('unit')) },
  {
    name: 'studio_course',
    key: ['course'],
    is: ({ course }) => ref('studio_course', course),
    pins: ['unit'],
    events: { began: 'StudioCourseCreated', ended: 'StudioCourseDeleted' },
    relationships: ({ course, unit }, tenant) => [
      ...pointAt(ref('studio_course', course), 'tenant', tenant),
      ...pointAt(ref('studio_course', course), 'unit', unit),
    ],
  },
);

export const StudioRole = defineGrant(
  { role: oneOf(STUDIO_ROLES), to: holder, on: reference(...STUDIO_SCOPES) },
  {
    name: 'studio_role',
    key: ['on', 'role', 'to'],
    events: { began: 'StudioRoleAssigned', ended: 'StudioRoleUnassigned' },
    listedAs: ({ role }) => ({ role }),
    relationships: ({ role, to, on }) => [grant(on, `studio_${role}`, to)],
  },
);
