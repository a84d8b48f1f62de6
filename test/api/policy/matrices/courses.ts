import { cmd, register } from '../../../support/tenant.js';
import { type Cell, cellsOn, chain, type Matrices, OUTSIDERS, subjectOf, those, words } from './matrix.js';

const STATUSES = words('preparation review coach_access published finished trash');
const ORGANIZATION_ROLES = words(
  'administrator resource_manager principal author line_manager lesson_manager curriculum_manager',
);

const span = (first: string, last: string) => STATUSES.slice(STATUSES.indexOf(first), STATUSES.indexOf(last) + 1);

const STAFF = {
  edit: span('preparation', 'published'),
  view: STATUSES,
  tools: `manage_members manage_assessments manage_attendance manage_files manage_archive manage_coaching
    copy export delete change_status`,
};

/** The policy's table: the statuses in which a role edits and views, and its tools outside the trash. */
const ROLES: Record<string, { edit?: string[]; view?: string[]; tools?: string }> = {
  owner: STAFF,
  resource_manager: STAFF,
  administrator: STAFF,
  coach: { view: span('coach_access', 'finished'), tools: 'manage_assessments manage_coaching' },
  participant: { view: span('published', 'finished') },
  principal: { view: span('preparation', 'finished'), tools: 'view_members view_assessments view_attendance' },
  line_manager: { tools: 'view_coaching' },
  lesson_manager: { tools: 'manage_lessons' },
  class_teacher: { tools: 'view_members manage_assessments manage_attendance coach_attendance' },
};

const INCLUDES: Record<string, string[]> = {
  manage_members: ['view_members'],
  manage_assessments: ['view_assessments'],
  manage_attendance: ['view_attendance'],
  manage_coaching: ['view_coaching', 'coach_attendance'],
};

interface Course {
  course: string;
  status: string;
  unit?: string;
  open?: boolean;
  guests?: boolean;
  clearances?: string[];
}

function heldBy(role: string, { status, clearances = [] }: Course): string[] {
  const { edit = [], view = [], tools = '' } = ROLES[role] ?? {};
  const cleared = role === 'author' && clearances.length > 0 && span('review', 'finished').includes(status);
  return [
    ...those({ edit: edit.includes(status), view: view.includes(status) }),
    ...(status === 'trash' ? [] : words(tools).flatMap((tool) => [tool, ...(INCLUDES[tool] ?? [])])),
    ...(status === 'trash' && role === 'administrator' ? ['restore', 'purge'] : []),
    ...(cleared ? ['view', 'manage_files', 'manage_archive', ...clearances.filter((it) => it !== 'reference')] : []),
  ];
}

/** `roles` says what each registered user counts as on these courses. */
function cellsOf(courses: Course[], roles: Record<string, string>): Cell[] {
  return courses.flatMap((course) =>
    [...Object.keys(roles), 'admin', ...OUTSIDERS].map((name) => {
      const admitted = name.startsWith('guest:') ? course.guests : course.open && !OUTSIDERS.includes(name);
      const held = [...words(roles[name] ?? ''), ...(admitted ? ['participant'] : [])];
      const holds = held.flatMap((role) => heldBy(role, course));
      return { subject: subjectOf(name), resource: `course:${course.course}`, holds };
    }),
  );
}

function create({ course, unit, status, open = false, guests = false, clearances = [] }: Course): object[] {
  return [
    cmd('CreateCourse', { course, unit }),
    cmd('SetCourseAccess', { course, open, guests, clearances }),
    status === 'trash' ? cmd('TrashCourse', { course }) : cmd('ChangeCourseStatus', { course, status }),
  ];
}

const inEveryStatus = (name: string, rest: Partial<Course> = {}): Course[] =>
  STATUSES.map((status) => ({ course: `${name}-${status}`, status, ...rest }));

export const courses: Matrices = {
  'course roles, held directly or through groups, teams and curricula': () => {
    const all = inEveryStatus('roles');
    const roles = {
      owner: 'owner',
      coach: 'coach',
      participant: 'participant',
      owning_group_member: 'owner',
      owning_group_coach: '',
      coaching_team_member: 'coach',
      coaching_team_manager: '',
      linked_member: 'participant',
      linked_coach: 'coach',
      c11_participant: 'participant',
      c11_coach: 'coach',
      c11_class_teacher: 'class_teacher',
      c11_owner: '',
      c1_class_teacher: 'class_teacher',
      c10_participant: '',
      c10_coach: '',
      c12_participant: '',
      c12_coach: '',
      c12_class_teacher: '',
      two_roles: 'participant class_teacher',
    };
    return {
      given: [
        register(...Object.keys(roles)),
        ['owning', 'linked'].map((group) => cmd('CreateGroup', { group })),
        cmd('AddGroupMember', { group: 'owning', user: 'owning_group_member' }),
        cmd('AddGroupCoach', { group: 'owning', user: 'owning_group_coach' }),
        ['linked_member', 'two_roles'].map((user) => cmd('AddGroupMember', { group: 'linked', user })),
        cmd('AddGroupCoach', { group: 'linked', user: 'linked_coach' }),
        cmd('CreateTeam', { team: 'coaching' }),
        cmd('AddTeamMember', { team: 'coaching', user: 'coaching_team_member' }),
        cmd('AssignManager', { of: 'team:coaching', user: 'coaching_team_manager' }),
        chain('c', 12, (curriculum, parent) => cmd('CreateCurriculum', { curriculum, parent })),
        Object.keys(roles).flatMap((user) => {
          const [, curriculum, role] = /^(c\d+)_(.*)/.exec(user) ?? [];
          return role ? [cmd('AssignCurriculumRole', { curriculum, user, role })] : [];
        }),
        cmd('AssignCurriculumRole', { curriculum: 'c5', user: 'two_roles', role: 'class_teacher' }),
        all.flatMap(create),
        all.flatMap(({ course }) => [
          ...words('owner coach participant').map((role) =>
            cmd('AssignCourseRole', { course, role, to: `user:${role}` }),
          ),
          cmd('AssignCourseRole', { course, role: 'owner', to: 'group:owning' }),
          cmd('AssignCourseRole', { course, role: 'coach', to: 'team:coaching' }),
          cmd('LinkCourse', { course, to: 'group:linked' }),
          cmd('LinkCourse', { course, to: 'curriculum:c11' }),
        ]),
      ],
      cells: cellsOf(all, roles),
    };
  },

  'organization roles, on the tenant and on units': () => {
    const deep = inEveryStatus('deep', { unit: 'u12', clearances: ['copy'] });
    const outside = [
      { course: 'top', status: 'published', clearances: ['export'] },
      { course: 'beside', unit: 'beside', status: 'trash' },
    ];
    const holders = (scope: string, counts = true) =>
      Object.fromEntries(ORGANIZATION_ROLES.map((role) => [`${scope}_${role}`, counts ? role : '']));
    const people = Object.keys({ ...holders('tenant'), ...holders('u1'), ...holders('u12') });
    const creators = (...scopes: string[]) =>
      scopes.map((it) => `${it}_administrator ${it}_resource_manager ${it}_author`).join(' ');
    return {
      given: [
        register(...people),
        chain('u', 12, (unit, parent) => cmd('CreateUnit', { unit, parent })),
        cmd('CreateUnit', { unit: 'beside' }),
        ORGANIZATION_ROLES.flatMap((role) =>
          [undefined, 'u1', 'u12'].map((unit) =>
            cmd('AssignOrganizationRole', { user: `${unit ?? 'tenant'}_${role}`, role, unit }),
          ),
        ),
        [...deep, ...outside].flatMap(create),
        create({ course: 'high', unit: 'u11', status: 'review', clearances: ['reference'] }),
      ],
      cells: [
        ...cellsOf(deep, { ...holders('tenant'), ...holders('u1') }),
        ...cellsOf([deep[3]!, deep[5]!], holders('u12')),
        ...cellsOf(outside, { ...holders('tenant'), ...holders('u1', false) }),
        ...cellsOf([{ course: 'high', status: 'review', clearances: ['reference'] }], holders('u12', false)),
        ...cellsOn('unit:u12', people, { [creators('tenant', 'u1', 'u12')]: 'create_course' }),
        ...cellsOn('unit:u11', people, { [creators('tenant', 'u1')]: 'create_course' }),
        ...cellsOn('unit:beside', people, { [creators('tenant')]: 'create_course' }),
        ...cellsOn('unit:unknown', people, {}),
        ...cellsOn('course:unknown', ['tenant_administrator'], {}),
      ],
    };
  },

  'open courses, guests and clearances': () => {
    const all = [
      ...inEveryStatus('open', { open: true, clearances: ['reference'] }),
      ...inEveryStatus('guests', { guests: true, clearances: ['export'] }),
      ...inEveryStatus('closed'),
      { course: 'all', status: 'finished', open: true, guests: true, clearances: words('reference copy export') },
    ];
    return {
      given: [
        register('anyone', 'author'),
        cmd('AssignOrganizationRole', { user: 'author', role: 'author' }),
        all.flatMap(create),
      ],
      cells: cellsOf(all, { anyone: '', author: 'author' }),
    };
  },
};
