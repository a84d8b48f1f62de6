import type { Command } from 'commander';
import type { ListPermissionsResponse } from '#libs/contract';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { print } from '../output.js';

type Listed = 'resources' | 'subjects';

async function printAll(field: Listed, question: object, options: CommonOptions): Promise<void> {
  const api = new Api();
  const all: string[] = [];
  let pageToken = '';
  do {
    const request = { ...question, tenant: options.tenant, pageSize: 1000, pageToken };
    const page = await api.call<Record<Listed, string[]> & { nextPageToken: string }>(`/v1/lookup/${field}`, request);
    all.push(...page[field]);
    pageToken = page.nextPageToken;
  } while (pageToken);
  print(options, { [field]: all }, () => all.join('\n'));
}

export function addLookup(program: Command): void {
  const lookup = program.command('lookup').description('list what a subject can reach, or who can reach a resource');
  const add = (usage: string, description: string): Command =>
    lookup.command(usage).description(description).addOption(tenantOption()).addOption(jsonOption());

  add(
    'resources <subject> <permission> <type>',
    'the resources of a type on which a subject holds a permission',
  ).action((subject: string, permission: string, type: string, options: CommonOptions) =>
    printAll('resources', { subject, permission, type }, options),
  );
  add('subjects <resource> <permission>', 'the subjects who hold a permission on a resource').action(
    (resource: string, permission: string, options: CommonOptions) =>
      printAll('subjects', { resource, permission }, options),
  );
  add('permissions <subject> <resource>', 'everything that a subject may do to a resource').action(
    async (subject: string, resource: string, options: CommonOptions) => {
      const answer = await new Api().call<ListPermissionsResponse>('/v1/permissions', {
        tenant: options.tenant,
        subject,
        resource,
      });
      print(options, answer, () => answer.permissions.join('\n'));
    },
  );
}
