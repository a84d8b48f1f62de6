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
    .option('--time-zone <name>', "where the roster's days begin, such as Europe/Zurich (default: this machine's)")
    .addOption(
      new Option('--end-dates <kind>', 'inclusive if endDate is the last day with access')
        .choices(['exclusive', 'inclusive'])
        .default('exclusive'),
    )
    .option('--as-of <date>', 'import what holds on this day, as YYYY-MM-DD, and record no dates')
    .addOption(
      new Option('--classes-as <type>', 'what classes become (default: as before, at first course)').choices([
        'course',
        'module',
      ]),
    )
    .option('--force', 'go on even if over a fifth of what earlier imports granted is removed')
    .option('--admin <user>', 'create the tenant if there is none, with this tenant_admin')
    .option('--source <name>', 'tells apart several rosters in one tenant', 'default')
    .addOption(
      new Option('--mode <mode>', 'read every file as bulk or delta, or as the manifest or its rows say').choices([
        'bulk',
        'delta',
        'manifest',
        'rows',
      ]),
    )
    .addOption(new Option('--last-row <state>', 'what a last row is that looks cut off').choices(['whole', 'cut']))
    .addOption(
      new Option('--leading-zeros <way>', 'how to read id 7 where 007 is known').choices(['restore', 'as-written']),
    )
    .addOption(new Option('--shared-ids <way>', 'what to do with two people under one id').choices(['skip', 'merge']))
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
