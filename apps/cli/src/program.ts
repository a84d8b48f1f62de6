import { Command } from 'commander';
import { packageVersion } from '#libs/shared/kernel';
import { addApply } from './commands/apply.js';
import { addBackup } from './commands/backup.js';
import { addCheck } from './commands/check.js';
import { addDlq } from './commands/dlq.js';
import { addEvents } from './commands/events.js';
import { addExplain } from './commands/explain.js';
import { addGrants } from './commands/grants.js';
import { addImport } from './commands/import.js';
import { addIndex } from './commands/answer-index.js';
import { addKeys } from './commands/keys.js';
import { addLookup } from './commands/lookup.js';
import { addPeople } from './commands/people.js';
import { addReplay } from './commands/replay.js';
import { addRestore } from './commands/restore.js';
import { addSchema } from './commands/schema.js';
import { addServe } from './commands/serve.js';
import { addStatus } from './commands/status.js';
import { addVerify } from './commands/verify.js';

export const program = new Command('hallpass')
  .description('Authorization for learning platforms: domain events in, SpiceDB answers out.')
  .version(packageVersion())
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

addServe(program);
addCheck(program);
addExplain(program);
addLookup(program);
addGrants(program);
addPeople(program);
addApply(program);
addImport(program);
addSchema(program);
addKeys(program);
addStatus(program);
addEvents(program);
addVerify(program);
addReplay(program);
addIndex(program);
addBackup(program);
addRestore(program);
addDlq(program);
