import type { Command } from 'commander';
import type { CheckResponse } from '#libs/infra/contract';
import { type AtOptions, atOption, ask, printMoment, schemaThenOption, warnIfAskedInVain } from '../at.js';
import { jsonOption, tenantOption } from '../options.js';
import { EXIT_NO, print } from '../output.js';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('ask whether a subject may do something; exits 0 if allowed, 1 if denied, 2 on an error')
    .argument('<subject>', 'user:<id>, guest:<any id> or system_admin:<id>')
    .argument('<permission>')
    .argument('<resource>', 'type:id')
    .addOption(tenantOption())
    .addOption(atOption())
    .addOption(schemaThenOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass check user:ada view course:algebra -t demo')
    .action(async (subject: string, permission: string, resource: string, options: AtOptions) => {
      const answer = await ask<CheckResponse>('check', { subject, permission, resource }, options);
      printMoment(options, answer);
      const warnings = answer.warnings.length > 0 ? ` (${answer.warnings.join(', ')})` : '';
      print(options, answer, () => (answer.allowed ? `allowed${warnings}` : 'denied'));
      if (answer.allowed) return;
      process.exitCode = EXIT_NO;
      await warnIfAskedInVain(options);
    });
}
