import type { Command } from 'commander';
import { invalid } from '#libs/shared/kernel';
import { warnIfTenantIsAbsent } from '../absent-tenant.js';
import { Api } from '../api.js';
import { type ChangeOptions, giveGrant, revokeGrant, setSuspension } from '../grants/change.js';
import { listGrants, renderGrants } from '../grants/list.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { print } from '../output.js';

type Change = (listing: { subject: string; role: string; resource: string }, options: ChangeOptions) => Promise<void>;

const TIME = 'an RFC 3339 time with its zone';

export function addGrants(program: Command): void {
  program
    .command('grants')
    .description('list the grants of a subject or on a resource, with their dates and sources')
    .option('--subject <subject>', "type:id; for a user, their groups' and teams' grants too")
    .option('--resource <resource>', 'type:id')
    .addOption(tenantOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass grants --resource course:algebra -t demo')
    .action(async (options: CommonOptions & { subject?: string; resource?: string }) => {
      const { tenant, subject, resource } = options;
      if (!subject && !resource) throw invalid('say whose grants to list: add --subject, --resource or both');
      const found = await listGrants(new Api(), { tenant, subject, resource });
      print(options, found, () => renderGrants(found));
      if (found.grants.length === 0) await warnIfTenantIsAbsent(tenant);
    });

  const add = (name: string, description: string, change: Change): Command =>
    program
      .command(name)
      .description(description)
      .argument('<subject>', 'type:id, such as user:ada or group:7a; type:id#relation for a set in an own relation')
      .argument('<role>', 'as `hallpass grants` lists it, such as participant or member')
      .argument('<resource>', 'type:id')
      .addOption(tenantOption())
      .option('--actor <subject>', 'act as user:<id> or system_admin:<id>; without it, as a system of record')
      .addOption(jsonOption())
      .action((subject: string, role: string, resource: string, options: ChangeOptions) =>
        change(
          { subject: subject.normalize('NFC'), role: role.normalize('NFC'), resource: resource.normalize('NFC') },
          options,
        ),
      );

  add('grant', 'give a subject a role on a resource', giveGrant)
    .option('--starts-at <time>', `it counts from then: ${TIME}`)
    .option('--ends-at <time>', `it counts until then: ${TIME}`)
    .option('--claim <id>', 'name this reason to hold it, so that it can be changed or withdrawn alone')
    .option('--source <name>', 'the system that the claim belongs to')
    .addHelpText(
      'after',
      '\nExample:\n  hallpass grant user:ada coach course:algebra --ends-at 2031-07-01T00:00:00+02:00 -t demo',
    );
  add('revoke', 'end a grant with all its claims, and say if the role is still held in another way', revokeGrant)
    .option('--claim <id>', 'withdraw only this claim')
    .option('--source <name>', 'the system that the claim belongs to');
  add('suspend', 'keep a grant from giving anything until it is resumed', (...args) => setSuspension(true, ...args));
  add('resume', 'end the suspension of a grant', (...args) => setSuspension(false, ...args));
}
