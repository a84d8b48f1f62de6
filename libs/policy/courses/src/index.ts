import type { Area } from '#libs/policy/domain';
import * as courseCommands from './course/course.commands.js';
import * as course from './course/course.js';
import * as curriculumCommands from './curriculum/curriculum.commands.js';
import * as curriculum from './curriculum/curriculum.js';
import * as organizationCommands from './organization/organization.commands.js';
import * as organization from './organization/organization.js';

export const courses: Area = {
  name: 'courses',
  exports: [organization, organizationCommands, course, courseCommands, curriculum, curriculumCommands],
  accessChanges: {
    CourseTrashed: () => ({ kind: 'restrict' }),
    CourseStatusChanged: ({ status }) => (status === 'trash' ? { kind: 'restrict' } : undefined),
  },
};
