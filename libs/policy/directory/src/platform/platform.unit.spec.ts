import { cmd, given, givenOnly } from '../../../../../test/support/given.js';

const [root, sam] = [{ systemAdmin: 'root' }, { systemAdmin: 'sam' }];
const appointBoth = [cmd('AppointSystemAdmin', root), cmd('AppointSystemAdmin', sam)];
const createTenant = cmd('CreateTenant', { admin: 'admin' });

const OWNER = [
  'enroll_students',
  'enroll_teachers',
  'edit_content',
  'resolve_activity',
  'view_stats',
  'view_survey_stats',
  'view_student_data',
];
const TUTOR = ['view_stats', 'view_student_data'];
const TUTORIALS_ADMIN = [
  ...['folder', 'course', 'lesson', 'enrollment'].flatMap((it) =>
    ['view', 'add', 'change', 'delete'].map((verb) => `${verb}_${it}`),
  ),
  ...['view', 'change', 'delete'].map((verb) => `${verb}_lessonprogress`),
];
const TUTORIALS_USERS = ['view_folder', 'view_course', 'view_lesson'];

const roleRelationships = (role: string, permissions: string[]) => [
  `+ teacher_role:${role}#tenant@tenant:t`,
  ...permissions.map((it) => `+ teacher_role:${role}#${it}@user:*`),
];
const groupEvents = (group: string, permissions: string[]) => [
  { type: 'GroupCreated', data: { group, builtIn: true } },
  ...permissions.map((permission) => ({
    type: 'TutorialPermissionGranted',
    data: { permission, to: `group:${group}` },
  })),
];
const groupRelationships = (group: string, permissions: string[]) => [
  `+ group:${group}#tenant@tenant:t`,
  ...permissions.map((it) => `+ tenant:t#global_${it}@group:${group}#member`),
];

it('appoints a system admin once', () =>
  givenOnly()
    .when(cmd('AppointSystemAdmin', root), cmd('AppointSystemAdmin', root))
    .thenRecords([{ type: 'SystemAdminAppointed', data: root }], ['+ platform:main#system_admin@system_admin:root']));

it('dismisses a system admin', () =>
  givenOnly(appointBoth)
    .whenBy('system_admin:root', cmd('DismissSystemAdmin', sam))
    .thenRecords([{ type: 'SystemAdminDismissed', data: sam }], ['- platform:main#system_admin@system_admin:sam']));

it('lets no system admin dismiss themself', () =>
  givenOnly(appointBoth)
    .whenBy('system_admin:sam', cmd('DismissSystemAdmin', sam))
    .thenRefuses('FAILED_PRECONDITION', 'cannot dismiss themself'));

it('keeps the last system admin', () =>
  givenOnly(appointBoth)
    .when(cmd('DismissSystemAdmin', sam), cmd('DismissSystemAdmin', root))
    .thenRefuses('FAILED_PRECONDITION', '"root" is the last one'));

it('creates a tenant with its built-in roles and groups, and its first admin', () =>
  givenOnly()
    .when(createTenant)
    .thenRecords(
      [
        { type: 'TenantCreated', data: { tenant: 't' } },
        { type: 'TeacherRoleDefined', data: { role: 'owner', permissions: OWNER } },
        { type: 'TeacherRoleDefined', data: { role: 'personal_tutor', permissions: TUTOR } },
        ...groupEvents('tutorials_admin', TUTORIALS_ADMIN),
        ...groupEvents('tutorials_users', TUTORIALS_USERS),
        { type: 'UserRegistered', data: { user: 'admin', active: true } },
        { type: 'TenantRoleAssigned', data: { user: 'admin', role: 'tenant_admin' } },
      ],
      [
        '+ tenant:t#platform@platform:main',
        '+ tenant:t#guest@guest:*',
        '+ tenant:t#tutorials_admin@group:tutorials_admin#member',
        ...roleRelationships('owner', OWNER),
        ...roleRelationships('personal_tutor', TUTOR),
        ...groupRelationships('tutorials_admin', TUTORIALS_ADMIN),
        ...groupRelationships('tutorials_users', TUTORIALS_USERS),
        '+ tenant:t#registered@user:admin',
        '+ person:admin#tenant@tenant:t',
        '+ person:admin#user@user:admin',
        '+ tenant:t#tenant_admin@user:admin',
      ],
    ));

it('deletes a tenant with one event, on which the projector clears the rest', () =>
  given()
    .when(cmd('DeleteTenant'))
    .thenRecords(
      [{ type: 'TenantDeleted', data: { tenant: 't' } }],
      [
        '- tenant:t#platform@platform:main',
        '- tenant:t#guest@guest:*',
        '- tenant:t#tutorials_admin@group:tutorials_admin#member',
      ],
    ));

it("does not give out a deleted tenant's id again", () =>
  given(cmd('DeleteTenant')).when(createTenant).thenRefuses('ALREADY_EXISTS', 'exists or once did'));
