import { cmd, register } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';
import { ADMINS, by, prepare, type Stage, undoable } from './cycle.js';

const module = 'm';
const ANY_ADMIN = `${ADMINS} base_admin`;
const TEACHERS = words('owner enroll_students enroll_teachers tutor');
const OWNERS = 'base_admin owner';
const HIRERS = `${OWNERS} enroll_teachers`;

const createModule = [
  cmd('CreateModule', { module }),
  cmd('EnrollStudent', { module, user: 'student' }),
  ...TEACHERS.slice(0, 3).map((role) => cmd('AssignTeacherRole', { module, user: role, role })),
];
const assign = (actors: string, user: string, role: string) => by(actors, 'AssignTeacherRole', { module, user, role });
const unassign = (actors: string, user: string) => by(actors, 'UnassignTeacherRole', { module, user });

export const modules = (): Stage => ({
  cast: [...TEACHERS, 'base_admin', 'student'],
  given: [
    register(...TEACHERS, 'base_admin', 'student', 'ada', 'bo'),
    [...TEACHERS, 'ada'].map((user) => cmd('SetBaseRole', { user, role: 'teacher' })),
    cmd('SetBaseRole', { user: 'base_admin', role: 'admin' }),
    words('enroll_students enroll_teachers moderate_submissions').map((role) =>
      cmd('DefineTeacherRole', { role, permissions: [role] }),
    ),
    cmd('DefineTeacherRole', { role: 'personal_tutor', permissions: ['view_student_data', 'enroll_students'] }),
    cmd('CreateTag', { tag: 't' }),
    ['tutor', 'student'].map((as) => cmd('AssignTag', { tag: 't', user: as, as })),
    createModule,
  ],
  cycles: [
    ['admin', 'student'].map((role) => by(ANY_ADMIN, 'SetBaseRole', { user: 'bo', role })),
    [by(ANY_ADMIN, 'CreateTag', { tag: 'x' }), by(ANY_ADMIN, 'DeleteTag', { tag: 'x' })],
    undoable(ANY_ADMIN, 'AssignTag', { tag: 't', user: 'ada', as: 'tutor' }),
    [
      by(ANY_ADMIN, 'DefineTeacherRole', { role: 'x', permissions: [] }),
      by(ANY_ADMIN, 'DeleteTeacherRole', { role: 'x' }),
    ],
    [
      by(`base_admin ${TEACHERS.join(' ')}`, 'CreateModule', { module: 'x' }),
      prepare(cmd('DeleteModule', { module: 'x' })),
    ],
    [by('base_admin', 'DeleteModule', { module }), prepare(createModule)],
    undoable('base_admin owner enroll_students tutor', 'EnrollStudent', { module, user: 'bo' }),
    [assign(HIRERS, 'ada', 'enroll_teachers'), unassign(HIRERS, 'ada')],
    // Roles with more than enroll_teachers, as the new role, as the old one, and on the way out.
    [
      assign(OWNERS, 'ada', 'owner'),
      assign(OWNERS, 'ada', 'enroll_teachers'),
      assign(OWNERS, 'ada', 'enroll_students'),
      unassign(OWNERS, 'ada'),
    ],
    // A moderator as the new role, as the old one, and on the way out.
    [
      assign('base_admin', 'ada', 'moderate_submissions'),
      assign('base_admin', 'ada', 'owner'),
      assign('base_admin', 'ada', 'moderate_submissions'),
      unassign('base_admin', 'ada'),
    ],
    // Only a base admin may be their own subject.
    [
      assign('base_admin owner', 'enroll_teachers', 'owner'),
      unassign('base_admin owner', 'enroll_teachers'),
      assign('base_admin owner', 'enroll_teachers', 'enroll_teachers'),
    ],
    [assign(HIRERS, 'base_admin', 'enroll_teachers'), unassign(HIRERS, 'base_admin')],
  ],
});
