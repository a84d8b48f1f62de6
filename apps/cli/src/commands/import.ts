import { type Command, Option } from 'commander';
import type { ImportOptions } from '../import/import.js';
import { jsonOption, tenantOption } from '../options.js';

export function addImport(program: Command): void {
  program
    .command('import')
    .description('bring a tenant into line with a OneRoster 1.1 or 1.2 CSV roster')
    .argument('<roster>', 'a zip file, or a folder of CSV files')
    .addOption(tenantOption().makeOptionMandatory())
    .option('--dry-run', 'say what would change, and change nothing')
    .option('--as-of <date>', 'the day on which enrollments must hold, as YYYY-MM-DD (default: today)')
    .addOption(
      new Option('--classes-as <type>', 'what classes become (default: as before, at first course)').choices([
        'course',
        'module',
      ]),
    )
    .option('--force', 'go on even if over a fifth of what earlier imports granted is removed')
    .option('--admin <user>', 'create the tenant if there is none, with this tenant_admin')
    .option('--source <name>', 'tells apart several rosters in one tenant', 'default')
    .addOption(new Option('--mode <mode>', 'read every file so, whatever it says').choices(['bulk', 'delta']))
    .addOption(new Option('--date-order <order>', 'how to read dates such as 03/09/2027').choices(['dmy', 'mdy']))
    .option('--encoding <name>', 'the code page of files that are not Unicode, such as windows-1252')
    .option('--max-size <MiB>', 'the most that the files may unpack to', '256')
    .option('--plan <file>', 'also write the commands to this file, as JSON Lines')
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass import examples/roster --tenant lakeside --admin it-office --dry-run')
    .action(async (path: string, options: ImportOptions) => {
      const { importRoster } = await import('../import/import.js');
      await importRoster(path, options);
    });
}
