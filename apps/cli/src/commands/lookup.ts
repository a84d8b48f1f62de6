import type { Command } from 'commander';
import type { ListPermissionsResponse, Moment } from '#libs/infra/contract';
import { ask, type AtOptions, atOption, printMoment, schemaThenOption, warnIfAskedInVain } from '../at.js';
import { jsonOption, tenantOption } from '../options.js';
import { print } from '../output.js';

type Listed = 'resources' | 'subjects';

async function printAll(field: Listed, question: object, options: AtOptions): Promise<void> {
  const all: string[] = [];
  let pageToken = '';
  let moment: Moment | undefined;
  do {
    const request = { ...question, pageSize: 1000, pageToken };
    const page = await ask<Record<Listed, string[]> & { nextPageToken: string }>(`lookup/${field}`, request, options);
    all.push(...page[field]);
    pageToken = page.nextPageToken;
    moment = page.moment;
  } while (pageToken);
  printMoment(options, { moment });
  print(options, { [field]: all, moment }, () => all.join('\n'));
  if (all.length === 0) await warnIfAskedInVain(options);
}

export function addLookup(program: Command): void {
  const lookup = program.command('lookup').description('list what a subject can reach, or who can reach a resource');
  const add = (usage: string, description: string): Command =>
    lookup
      .command(usage)
      .description(description)
      .addOption(tenantOption())
      .addOption(atOption())
      .addOption(schemaThenOption())
      .addOption(jsonOption());

  add(
    'resources <subject> <permission> <type>',
    'the resources of a type on which a subject holds a permission',
  ).action((subject: string, permission: string, type: string, options: AtOptions) =>
    printAll('resources', { subject, permission, type }, options),
  );
  add('subjects <resource> <permission>', 'the subjects who hold a permission on a resource').action(
    (resource: string, permission: string, options: AtOptions) =>
      printAll('subjects', { resource, permission }, options),
  );
  add('permissions <subject> <resource>', 'everything that a subject may do to a resource').action(
    async (subject: string, resource: string, options: AtOptions) => {
      const answer = await ask<ListPermissionsResponse>('permissions', { subject, resource }, options);
      printMoment(options, answer);
      print(options, answer, () => answer.permissions.join('\n'));
      if (answer.permissions.length === 0) await warnIfAskedInVain(options);
    },
  );
}
