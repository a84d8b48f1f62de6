import type { Command } from 'commander';
import type { CreateKeyResponse, GetStatusResponse, ListKeysResponse, RevokeKeyResponse } from '#libs/infra/contract';
import { hasCode, quote } from '#libs/shared/kernel';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, onlyTenantOption, tenantOption } from '../options.js';
import { print, table } from '../output.js';

/** A key may be made ahead of its tenant, but more often the name is misspelt. */
async function warnIfAbsent(tenant: string): Promise<void> {
  const absent = await new Api().call<GetStatusResponse>('/v1/status', { tenant }).then(
    ({ tenants }) => tenants.every(({ deleted }) => deleted),
    (error: unknown) => hasCode(error, 'NOT_FOUND'),
  );
  if (absent) console.error(`warning: tenant ${quote(tenant)} does not exist; the key is of no use until it does`);
}

export function addKeys(program: Command): void {
  const keys = program.command('keys').description('manage API keys');

  keys
    .command('create')
    .description('make a key and print its secret, which is not shown again')
    .argument('[name]', 'what the key is for', '')
    .requiredOption('--scopes <scopes>', 'some of check, command, sync, audit and admin, separated by commas')
    .addOption(tenantOption('bind the key to this tenant'))
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass keys create gradebook --scopes check,command -t demo')
    .action(async (name: string, options: CommonOptions & { scopes: string }) => {
      const scopes = options.scopes.split(',').map((scope) => scope.trim());
      const answer = await new Api().call<CreateKeyResponse>('/v1/keys/create', {
        tenant: options.tenant,
        name,
        scopes,
      });
      if (!options.json) console.error(`Made ${answer.key?.id}. Its secret is not shown again:`);
      print(options, answer, () => answer.secret);
      if (answer.key?.tenant) await warnIfAbsent(answer.key.tenant);
    });

  keys
    .command('list')
    .description('list keys')
    .addOption(tenantOption('only the keys bound to this tenant'))
    .addOption(jsonOption())
    .action(async (options: CommonOptions) => {
      const answer = await new Api().call<ListKeysResponse>('/v1/keys/list', { tenant: options.tenant });
      const rows = answer.keys.map((key) => [
        key.id,
        key.name,
        key.scopes.join(','),
        key.tenant || '(all)',
        key.createTime,
        key.revokeTime,
      ]);
      print(options, answer, () => table([['ID', 'NAME', 'SCOPES', 'TENANT', 'CREATED', 'REVOKED'], ...rows]));
    });

  keys
    .command('revoke')
    .description('end a key')
    .argument('<id>', 'the id that `keys list` shows')
    .addOption(onlyTenantOption())
    .addOption(jsonOption())
    .action(async (id: string, options: CommonOptions) => {
      print(
        options,
        await new Api().call<RevokeKeyResponse>('/v1/keys/revoke', { id, tenant: options.tenant }),
        () => `Revoked ${id}.`,
      );
    });
}
