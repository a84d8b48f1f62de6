import type { Command } from 'commander';
import { jsonOption, tenantOption } from '../options.js';
import { eraseUser, mergeUsers } from '../people/change.js';
import { exportUser } from '../people/export.js';

const USER = "the user's id, without user:";

export function addPeople(program: Command): void {
  const withOptions = (command: Command): Command =>
    command
      .addOption(tenantOption())
      .option('--actor <subject>', 'act as user:<id> or system_admin:<id>; without it, as a system of record')
      .option('--dry-run', 'only show what it would do')
      .option('-y, --yes', 'do not ask first; it asks only on a terminal')
      .addOption(jsonOption());

  withOptions(program.command('merge'))
    .description("give one user's grants and quality records to another, and deactivate the first")
    .argument('<user>', USER)
    .argument('<into>', 'the id of the user who stays')
    .addHelpText('after', '\nExample:\n  hallpass merge ben ada --dry-run -t demo')
    .action(mergeUsers);

  withOptions(program.command('erase'))
    .description('end all that a user holds, remove their id from all that is stored, and wait until that is done')
    .argument('<user>', USER)
    .addHelpText('after', '\nExample:\n  hallpass erase ben --dry-run -t demo')
    .action(eraseUser);

  program
    .command('export-user')
    .description('print all that is stored about a user, as JSON')
    .argument('<user>', USER)
    .addOption(tenantOption())
    .addOption(jsonOption().hideHelp())
    .addHelpText('after', '\nExample:\n  hallpass export-user ada -t demo > ada.json')
    .action(exportUser);
}
