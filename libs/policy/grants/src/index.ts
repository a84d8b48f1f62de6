import { type Area, ClaimFact, ScheduledChange, SuspensionFact } from '#libs/policy/domain';
import { accessChanges } from './access-changes.js';
import * as grantCommands from './grant.commands.js';
import * as peopleCommands from './people/people.commands.js';
import * as people from './people/people.js';
import * as scheduleCommands from './schedule.commands.js';

/** What the grants and the scheduled changes of all areas have in common, and the commands on all that a user holds. */
export const grants: Area = {
  name: 'grants',
  exports: [{ ClaimFact, SuspensionFact, ScheduledChange }, grantCommands, scheduleCommands, people, peopleCommands],
  accessChanges,
};
