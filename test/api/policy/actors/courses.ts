import { cmd, register } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';
import { ADMINS, by, prepare, type Stage, undoable } from './cycle.js';

const course = 'c';
const STAFF = 'owner unit_manager administrator';
const CURRICULA = `${ADMINS} curriculum_manager`;
const CAST = words(`${STAFF} coach author curriculum_manager unit_curriculum_manager`);

const createCourse = [
  cmd('CreateCourse', { course, unit: 'u' }),
  ...['owner', 'coach'].map((role) => cmd('AssignCourseRole', { course, role, to: `user:${role}` })),
];
const dropNew = prepare(cmd('TrashCourse', { course: 'x' }), cmd('PurgeCourse', { course: 'x' }));

export const courses = (): Stage => ({
  cast: CAST,
  given: [
    register(...CAST, 'ada'),
    ['u', 'other'].map((unit) => cmd('CreateUnit', { unit })),
    cmd('CreateUnit', { unit: 'below', parent: 'u' }),
    words('administrator author curriculum_manager').map((role) => cmd('AssignOrganizationRole', { user: role, role })),
    cmd('AssignOrganizationRole', { user: 'unit_manager', role: 'resource_manager', unit: 'u' }),
    cmd('AssignOrganizationRole', { user: 'unit_curriculum_manager', role: 'curriculum_manager', unit: 'u' }),
    cmd('CreateCurriculum', { curriculum: 'k' }),
    cmd('AssignCurriculumRole', { curriculum: 'k', user: 'owner', role: 'owner' }),
    createCourse,
  ],
  cycles: [
    undoable(ADMINS, 'AssignOrganizationRole', { user: 'ada', role: 'author', unit: 'u' }),
    [by('administrator author', 'CreateCourse', { course: 'x' }), dropNew],
    [by('administrator author unit_manager', 'CreateCourse', { course: 'x', unit: 'below' }), dropNew],
    ...Object.entries({ below: 'administrator unit_manager', other: 'administrator', '': 'administrator' }).map(
      ([unit, movers]) => [
        by(movers, 'MoveCourse', { course, unit: unit || undefined }),
        prepare(cmd('MoveCourse', { course, unit: 'u' })),
      ],
    ),
    ['published', 'review'].map((status) => by(STAFF, 'ChangeCourseStatus', { course, status })),
    [true, false].map((open) => by(STAFF, 'SetCourseAccess', { course, open, guests: false, clearances: [] })),
    undoable(STAFF, 'AssignCourseRole', { course, role: 'coach', to: 'user:ada' }),
    undoable(STAFF, 'LinkCourse', { course, to: 'curriculum:k' }),
    [by('', 'RestoreCourse', { course }), by('', 'PurgeCourse', { course })],
    [
      by(STAFF, 'TrashCourse', { course }),
      by('', 'ChangeCourseStatus', { course, status: 'published' }),
      by('', 'AssignCourseRole', { course, role: 'coach', to: 'user:ada' }),
      by('administrator', 'RestoreCourse', { course }),
    ],
    [prepare(cmd('TrashCourse', { course })), by('administrator', 'PurgeCourse', { course }), prepare(createCourse)],
    [
      by(CURRICULA, 'CreateCurriculum', { curriculum: 'x', parent: 'k' }),
      by(CURRICULA, 'DeleteCurriculum', { curriculum: 'x' }),
    ],
    undoable(CURRICULA, 'AssignCurriculumRole', { curriculum: 'k', user: 'admin', role: 'coach' }),
    undoable(ADMINS, 'AssignCurriculumRole', { curriculum: 'k', user: 'curriculum_manager', role: 'class_teacher' }),
  ],
});
