import type { Command } from 'commander';
import type { CheckResponse } from '#libs/contract';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { EXIT_NO, print } from '../output.js';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('ask whether a subject may do something; exits 0 if allowed, 1 if denied, 2 on an error')
    .argument('<subject>', 'user:<id>, guest:<any id> or system_admin:<id>')
    .argument('<permission>')
    .argument('<resource>', 'type:id')
    .addOption(tenantOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass check user:ada view course:algebra -t demo')
    .action(async (subject: string, permission: string, resource: string, options: CommonOptions) => {
      const answer = await new Api().call<CheckResponse>('/v1/check', {
        tenant: options.tenant,
        subject,
        permission,
        resource,
      });
      const warnings = answer.warnings.length > 0 ? ` (${answer.warnings.join(', ')})` : '';
      print(options, answer, () => (answer.allowed ? `allowed${warnings}` : 'denied'));
      if (!answer.allowed) process.exitCode = EXIT_NO;
    });
}
