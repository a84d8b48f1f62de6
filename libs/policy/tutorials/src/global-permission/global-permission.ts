import { Group, TUTORIALS_ADMIN, TUTORIALS_USERS } from '#libs/policy/directory';
import { type Change, defineGrant, grant, holder, oneOf } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

const ORDINARY_PERMISSIONS = [
  ...(['view_folder', 'add_folder', 'change_folder', 'delete_folder'] as const),
  ...(['view_course', 'add_course', 'change_course', 'delete_course'] as const),
  ...(['view_lesson', 'add_lesson', 'change_lesson', 'delete_lesson'] as const),
  ...(['view_enrollment', 'add_enrollment', 'change_enrollment', 'delete_enrollment'] as const),
  ...(['view_lessonprogress', 'change_lessonprogress', 'delete_lessonprogress'] as const),
];

export const GLOBAL_PERMISSIONS = [...ORDINARY_PERMISSIONS, 'view_system_objects', 'change_system_objects'] as const;

export type GlobalPermissionName = (typeof GLOBAL_PERMISSIONS)[number];

export const GlobalPermission = defineGrant(
  { permission: oneOf(GLOBAL_PERMISSIONS), to: holder },
  {
    name: 'tutorial_permission',
    key: ['permission', 'to'],
    events: { began: 'TutorialPermissionGranted', ended: 'TutorialPermissionRevoked' },
    listedAs: ({ permission }) => ({ role: permission }),
    relationships: ({ permission, to }, tenant) => [grant(ref('tenant', tenant), `global_${permission}`, to)],
  },
);

function builtInGroup(group: string, permissions: readonly GlobalPermissionName[]): Change[] {
  const to = ref('group', group);
  return [
    Group.add({ group, builtIn: true }),
    ...permissions.map((permission) => GlobalPermission.add({ permission, to })),
  ];
}

export const BUILT_IN_GROUPS = [
  ...builtInGroup(TUTORIALS_ADMIN, ORDINARY_PERMISSIONS),
  ...builtInGroup(TUTORIALS_USERS, ['view_folder', 'view_course', 'view_lesson']),
];
