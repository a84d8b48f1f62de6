import { Command, CommanderError } from 'commander';
import { HallpassError, messageOf, packageVersion } from '#libs/kernel';
import { addApply } from './commands/apply.js';
import { addBackup } from './commands/backup.js';
import { addCheck } from './commands/check.js';
import { addExplain } from './commands/explain.js';
import { addImport } from './commands/import.js';
import { addEvents } from './commands/events.js';
import { addDlq } from './commands/dlq.js';
import { addKeys } from './commands/keys.js';
import { addLookup } from './commands/lookup.js';
import { addReplay } from './commands/replay.js';
import { addRestore } from './commands/restore.js';
import { addSchema } from './commands/schema.js';
import { addServe } from './commands/serve.js';
import { addStatus } from './commands/status.js';
import { addVerify } from './commands/verify.js';
import { EXIT_ERROR, printable } from './output.js';

const program = new Command('hallpass')
  .description('Authorization for learning platforms: domain events in, SpiceDB answers out.')
  .version(packageVersion())
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

addServe(program);
addCheck(program);
addExplain(program);
addLookup(program);
addApply(program);
addImport(program);
addSchema(program);
addKeys(program);
addStatus(program);
addEvents(program);
addVerify(program);
addReplay(program);
addBackup(program);
addRestore(program);
addDlq(program);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : EXIT_ERROR));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT_ERROR);
  const { code, message } = error instanceof HallpassError ? error : { code: 'INTERNAL', message: messageOf(error) };
  if (process.argv.includes('--json')) console.log(JSON.stringify({ error: { code, message } }));
  console.error(printable(`hallpass: ${message} (${code})`));
  // A server that failed to start may have left threads running.
  process.exit(EXIT_ERROR);
}
