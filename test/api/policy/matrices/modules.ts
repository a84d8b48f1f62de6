import { cmd, register } from '../../../support/tenant.js';
import { cellsOn, type Matrices, type Matrix, words } from './matrix.js';

const EIGHT = words(`enroll_students enroll_teachers edit_content resolve_activity view_stats view_survey_stats
  view_student_data moderate_submissions`);
const PAGES = 'enter_teacher_pages enter_student_pages';

// Each of the eight is also a teacher, whose role has only that permission.
const TEACHERS = [...EIGHT, ...words('owner bare tutor far_tutor idle_tutor teaching_tutor unattached')];
const PEOPLE = [...TEACHERS, ...words('base_admin tagged untagged far a/b%')];

/** `tutors` is what the role personal_tutor has; `redefine` is false if it has that from the start. */
function world(tutors: string[], redefine: boolean): Matrix {
  const tutorAccess = `${PAGES} ${tutors.filter((it) => it !== 'view_student_data').join(' ')}`;
  const seeAll = 'owner view_student_data';
  return {
    given: [
      register(...PEOPLE),
      TEACHERS.map((user) => cmd('SetBaseRole', { user, role: 'teacher' })),
      cmd('SetBaseRole', { user: 'base_admin', role: 'admin' }),
      EIGHT.map((role) => cmd('DefineTeacherRole', { role, permissions: [role] })),
      cmd('DefineTeacherRole', { role: 'bare', permissions: [] }),
      ['m', 'far/away'].map((module) => cmd('CreateModule', { module })),
      [...EIGHT, 'owner', 'bare'].map((role) => cmd('AssignTeacherRole', { module: 'm', user: role, role })),
      cmd('AssignTeacherRole', { module: 'm', user: 'teaching_tutor', role: 'edit_content' }),
      cmd('AssignTeacherRole', { module: 'far/away', user: 'bare', role: 'moderate_submissions' }),
      ['near', 'far', 'idle'].map((tag) => cmd('CreateTag', { tag })),
      // One student is tagged before enrolling and one after.
      cmd('AssignTag', { tag: 'near', user: 'tagged', as: 'student' }),
      ['tagged', 'untagged'].map((user) => cmd('EnrollStudent', { module: 'm', user })),
      ['far', 'a/b%'].map((user) => cmd('EnrollStudent', { module: 'far/away', user })),
      cmd('AssignTag', { tag: 'far', user: 'a/b%', as: 'student' }),
      Object.entries({ tutor: 'near', teaching_tutor: 'near', far_tutor: 'far', idle_tutor: 'idle' }).map(
        ([user, tag]) => cmd('AssignTag', { tag, user, as: 'tutor' }),
      ),
      redefine ? cmd('DefineTeacherRole', { role: 'personal_tutor', permissions: tutors }) : [],
    ],
    cells: [
      ...cellsOn('module:m', PEOPLE, {
        ...Object.fromEntries(EIGHT.map((it) => [it, `${PAGES} ${it}`])),
        owner: `${PAGES} ${EIGHT.filter((it) => it !== 'moderate_submissions').join(' ')}`,
        bare: PAGES,
        'tutor teaching_tutor': tutorAccess,
        teaching_tutor: 'edit_content',
        'tagged untagged': 'enter_student_pages',
      }),
      ...cellsOn('module:far/away', PEOPLE, {
        bare: `${PAGES} moderate_submissions`,
        far_tutor: tutorAccess,
        'far a/b%': 'enter_student_pages',
      }),
      ...cellsOn('module_student:m/tagged', PEOPLE, { [`${seeAll} tutor teaching_tutor`]: 'view_student_data' }),
      ...cellsOn('module_student:m/untagged', PEOPLE, { [seeAll]: 'view_student_data' }),
      ...cellsOn('module_student:far%2Faway/a%2Fb%25', PEOPLE, { far_tutor: 'view_student_data' }),
      ...cellsOn('module_student:far%2Faway/far', PEOPLE, {}),
      ...cellsOn('module_student:far%2Faway/tagged', PEOPLE, {}),
      ...cellsOn('module_student:m/far', PEOPLE, {}),
    ],
  };
}

export const modules: Matrices = {
  'teachers, tutors and students': () => world(['view_stats', 'view_student_data'], false),
  'tutors whose role has the other permissions': () =>
    world(
      EIGHT.filter((it) => it !== 'view_stats'),
      true,
    ),
};
