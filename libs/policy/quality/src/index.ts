import type { Area } from '#libs/policy/domain';
import * as recordCommands from './record/record.commands.js';
import * as record from './record/record.js';
import { agentRole, managerRole } from './roles.js';

export const quality: Area = {
  name: 'quality',
  exports: [record, recordCommands],
  derivedFacts: [managerRole, agentRole],
};
