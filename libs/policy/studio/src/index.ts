import type { Area } from '#libs/policy/domain';
import * as studioCommands from './studio-course/studio-course.commands.js';
import * as studioCourse from './studio-course/studio-course.js';

/** Open edX spells its permissions `courses.<name>`. */
const CATALOG_PREFIX = 'courses.';

/** Its catalog and its table of roles name these two differently. The schema has the catalog's names. */
const SECOND_NAMES = new Map([
  ['view_grading', 'view_grading_settings'],
  ['edit_grading', 'edit_grading_settings'],
]);

export const studio: Area = {
  name: 'studio',
  exports: [studioCourse, studioCommands],
  alias: (type, permission) => {
    if (!permission.startsWith(CATALOG_PREFIX)) return undefined;
    const name = permission.slice(CATALOG_PREFIX.length);
    if (type === 'tenant' && ['create_course', 'create_studio_course'].includes(name)) return 'create_studio_course';
    return type === 'studio_course' ? (SECOND_NAMES.get(name) ?? name) : undefined;
  },
};
