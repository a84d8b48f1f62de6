import type { Command } from 'commander';
import { reconcile } from '../drift.js';
import { type CommonOptions, jsonOption, onlyTenantOption, wholeNumber } from '../options.js';
import { EXIT_NO } from '../output.js';

export function addVerify(program: Command): void {
  program
    .command('verify')
    .description(
      'list where SpiceDB and the derived tables differ from the log, or the index from SpiceDB; exit 1 if they do',
    )
    .addOption(onlyTenantOption())
    .option('--repair', 'put right what is found')
    .option('--limit <count>', 'the most relationships to list for each tenant', wholeNumber(1), 100)
    .addOption(jsonOption())
    .action(async (options: CommonOptions & { repair?: boolean; limit: number }) => {
      const { tenant, repair, limit } = options;
      if (!(await reconcile('/v1/verify', { tenant, repair, limit }, options))) return;
      if (!options.json) console.error('Add --repair to put this right.');
      process.exitCode = EXIT_NO;
    });
}
