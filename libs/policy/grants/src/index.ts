import { type Area, ClaimFact, ScheduledChange, SuspensionFact } from '#libs/policy/domain';
import { accessChanges } from './access-changes.js';
import * as grantCommands from './grant.commands.js';
import * as scheduleCommands from './schedule.commands.js';

/** What the grants and the scheduled changes of all areas have in common. */
export const grants: Area = {
  name: 'grants',
  exports: [{ ClaimFact, SuspensionFact, ScheduledChange }, grantCommands, scheduleCommands],
  accessChanges,
};
