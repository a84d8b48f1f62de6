import type { Area } from '#libs/policy/domain';
import * as enrollmentCommands from './enrollment/enrollment.commands.js';
import * as enrollment from './enrollment/enrollment.js';
import * as folderCommands from './folder/folder.commands.js';
import * as folder from './folder/folder.js';
import * as globalCommands from './global-permission/global-permission.commands.js';
import * as global from './global-permission/global-permission.js';
import * as lessonCommands from './lesson/lesson.commands.js';
import * as lesson from './lesson/lesson.js';
import * as tutorialCommands from './tutorial/tutorial.commands.js';
import * as tutorial from './tutorial/tutorial.js';

export const tutorials: Area = {
  name: 'tutorials',
  exports: [
    global,
    globalCommands,
    folder,
    folderCommands,
    tutorial,
    tutorialCommands,
    lesson,
    lessonCommands,
    enrollment,
    enrollmentCommands,
  ],
  follows: { TenantCreated: global.BUILT_IN_GROUPS },
  pairTypes: ['enrollment'],
};
