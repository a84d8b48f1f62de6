import type { Area } from '#libs/policy/domain';
import * as groupCommands from './group/group.commands.js';
import * as group from './group/group.js';
import * as platformCommands from './platform/platform.commands.js';
import * as platform from './platform/platform.js';
import * as teamCommands from './team/team.commands.js';
import * as team from './team/team.js';
import * as unitCommands from './unit/unit.commands.js';
import * as unit from './unit/unit.js';
import * as userCommands from './user/user.commands.js';
import * as user from './user/user.js';

export * from './administration.js';
export * from './group/group.js';
export * from './platform/platform.js';
export * from './team/team.js';
export * from './unit/unit.js';
export * from './user/user.js';

export const directory: Area = {
  name: 'directory',
  exports: [
    platform,
    platformCommands,
    user,
    userCommands,
    unit,
    unitCommands,
    team,
    teamCommands,
    group,
    groupCommands,
  ],
  accessChanges: { UserDeactivated: () => ({ kind: 'restrict' }) },
};
