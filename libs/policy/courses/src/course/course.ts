import {
  ANY_GUEST,
  defineFact,
  defineGrant,
  flag,
  gate,
  grant,
  holder,
  id,
  oneOf,
  optional,
  pointAt,
  reference,
  relate,
  setOf,
} from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';

export const COURSE_STATUSES = ['preparation', 'review', 'coach_access', 'published', 'finished', 'trash'] as const;
export const COURSE_ROLES = ['owner', 'coach', 'participant'] as const;
export const CLEARANCES = ['reference', 'copy', 'export'] as const;

export const Course = defineFact(
  {
    course: id('course'),
    unit: optional(id('unit')),
    status: oneOf(COURSE_STATUSES),
    open: flag,
    guests: flag,
    clearances: setOf(CLEARANCES),
  },
  {
    name: 'course',
    key: ['course'],
    is: ({ course }) => ref('course', course),
    pins: ['unit'],
    events: {
      began: 'CourseCreated',
      changed: ['CourseMoved', 'CourseStatusChanged', 'CourseTrashed', 'CourseRestored', 'CourseAccessSet'],
      ended: 'CoursePurged',
    },
    relationships: ({ course, unit, status, open, guests, clearances }, tenant) => {
      const it = ref('course', course);
      return [
        ...pointAt(it, 'tenant', tenant),
        ...pointAt(it, 'unit', unit),
        gate(it, status),
        gate(it, status, 'guest'),
        ...(open ? [relate(it, 'open', ref('tenant', tenant), 'registered')] : []),
        ...(guests ? [relate(it, 'guests', ANY_GUEST)] : []),
        ...clearances.map((clearance) => gate(it, `${clearance}_clearance`)),
      ];
    },
  },
);

export const CourseRole = defineGrant(
  { course: id('course'), role: oneOf(COURSE_ROLES), to: holder },
  {
    name: 'course_role',
    key: ['course', 'role', 'to'],
    events: { began: 'CourseRoleAssigned', ended: 'CourseRoleUnassigned' },
    relationships: ({ course, role, to }) => [grant(ref('course', course), role, to)],
  },
);

export const CourseLink = defineGrant(
  { course: id('course'), to: reference('group', 'curriculum') },
  {
    name: 'course_link',
    key: ['course', 'to'],
    events: { began: 'CourseLinked', ended: 'CourseUnlinked' },
    relationships: ({ course, to }) => [relate(ref('course', course), splitRef(to).type, to)],
  },
);
