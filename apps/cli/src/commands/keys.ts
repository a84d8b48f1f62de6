import { type Command, InvalidArgumentError } from 'commander';
import type { CreateKeyResponse, ListKeysResponse, RevokeKeyResponse } from '#libs/infra/contract';
import { warnIfTenantIsAbsent } from '../absent-tenant.js';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, onlyTenantOption, tenantOption } from '../options.js';
import { print, table } from '../output.js';

const UNIT_MS = { m: 60_000, h: 3_600_000, d: 86_400_000 };

/** A duration counts from now. The server reads the other forms. */
function expiry(text: string): string {
  const [, count, unit] = /^(\d{1,6})([mhd])$/.exec(text) ?? [];
  if (unit) return new Date(Date.now() + Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS]).toISOString();
  if (/^\d{4}-/.test(text)) return text;
  throw new InvalidArgumentError('It must be a duration (30m, 12h, 90d), a day or a time with its zone.');
}

export function addKeys(program: Command): void {
  const keys = program.command('keys').description('manage API keys');

  keys
    .command('create')
    .description('make a key and print its secret, which is not shown again')
    .argument('[name]', 'what the key is for', '')
    .requiredOption('--scopes <scopes>', 'some of check, command, sync, audit and admin, separated by commas')
    .addOption(tenantOption('bind the key to this tenant'))
    .option('--expires <when>', 'after 30m, 12h or 90d, at the end of a day in UTC, or at a time with its zone', expiry)
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass keys create gradebook --scopes check,command -t demo')
    .action(async (name: string, options: CommonOptions & { scopes: string; expires?: string }) => {
      const scopes = options.scopes.split(',').map((scope) => scope.trim());
      const answer = await new Api().call<CreateKeyResponse>('/v1/keys/create', {
        tenant: options.tenant,
        name,
        scopes,
        expireTime: options.expires,
      });
      const until = answer.key?.expireTime ? `, which expires at ${answer.key.expireTime}` : '';
      if (!options.json) console.error(`Made ${answer.key?.id}${until}. Its secret is not shown again:`);
      print(options, answer, () => answer.secret);
      // A key may be made ahead of its tenant, but more often the name is misspelt.
      if (answer.key?.tenant)
        await warnIfTenantIsAbsent(answer.key.tenant, 'does not exist; the key is of no use until it does');
    });

  keys
    .command('list')
    .description('list keys, with when each expires and was last used')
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
        ...[key.revokeTime, key.expireTime, key.lastUseTime].map((time) => time || '-'),
      ]);
      const head = ['ID', 'NAME', 'SCOPES', 'TENANT', 'CREATED', 'REVOKED', 'EXPIRES', 'LAST USED'];
      print(options, answer, () => table([head, ...rows]));
      if (options.tenant) await warnIfTenantIsAbsent(options.tenant);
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
