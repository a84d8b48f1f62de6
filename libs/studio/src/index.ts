import type { Area } from '#libs/domain';
import * as studioCommands from './studio-course/studio-course.commands.js';
import * as studioCourse from './studio-course/studio-course.js';

/** Open edX spells its permissions `courses.<name>`. */
const CATALOG_PREFIX = 'courses.';

export const studio: Area = {
  name: 'studio',
  exports: [studioCourse, studioCommands],
  alias: (type, permission) => {
    if (type === 'tenant' && permission === `${CATALOG_PREFIX}create_course`) return 'create_studio_course';
    const prefixed = type === 'studio_course' && permission.startsWith(CATALOG_PREFIX);
    return prefixed ? permission.slice(CATALOG_PREFIX.length) : undefined;
  },
};
