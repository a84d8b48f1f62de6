import { defineFact, defineGrant, id, oneOf, optional, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const CURRICULUM_ROLES = ['owner', 'coach', 'participant', 'class_teacher'] as const;

export const Curriculum = defineFact(
  { curriculum: id('curriculum'), parent: optional(id('curriculum')) },
  {
    name: 'curriculum',
    key: ['curriculum'],
    is: ({ curriculum }) => ref('curriculum', curriculum),
    events: { began: 'CurriculumCreated', ended: 'CurriculumDeleted' },
    relationships: ({ curriculum, parent }, tenant) => [
      ...pointAt(ref('curriculum', curriculum), 'tenant', tenant),
      ...(parent === undefined ? [] : [relate(ref('curriculum', curriculum), 'parent', ref('curriculum', parent))]),
    ],
  },
);

export const CurriculumRole = defineGrant(
  { curriculum: id('curriculum'), user: id('user'), role: oneOf(CURRICULUM_ROLES) },
  {
    name: 'curriculum_role',
    key: ['curriculum', 'user', 'role'],
    events: { began: 'CurriculumRoleAssigned', ended: 'CurriculumRoleUnassigned' },
    relationships: ({ curriculum, user, role }) => [relate(ref('curriculum', curriculum), role, ref('user', user))],
  },
);
