import { assertNotOwn } from '#libs/policy/directory';
import { defineGrant, id, oneOf, optional, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const ORGANIZATION_ROLES = [
  'administrator',
  'resource_manager',
  'principal',
  'author',
  'line_manager',
  'lesson_manager',
  'curriculum_manager',
] as const;

export const OrganizationRole = defineGrant(
  { user: id('user'), role: oneOf(ORGANIZATION_ROLES), unit: optional(id('unit')) },
  {
    name: 'organization_role',
    key: ['user', 'role', 'unit'],
    events: { began: 'OrganizationRoleAssigned', ended: 'OrganizationRoleUnassigned' },
    assertMayLose: assertNotOwn,
    relationships: ({ user, role, unit }, tenant) => [
      relate(unit === undefined ? ref('tenant', tenant) : ref('unit', unit), role, ref('user', user)),
    ],
  },
);
